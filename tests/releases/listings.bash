# shellcheck shell=bash
# What a version of Morphkit offers, a fact a line. A later version keeps every line.

# list_options FOLDER: "TOOL OPTION flag", "TOOL OPTION value" and "TOOL OPTION choice WORD".
list_options() {
    local path
    for path in "$1"/*; do
        "$path" --describe man | awk -v tool="${path##*/}" '
            last == ".TP" {
                gsub(/\\f[BR]|\\|,/, "")
                kind = $NF ~ /^-/ ? "flag" : "value"
                for (k = 1; $k ~ /^-/; k++) print tool, $k, kind
            }
            { last = $0 }'
        "$path" --describe bash | awk -v tool="${path##*/}" -F "[)']" '
            /^ *--.* words=/ {
                sub(/^ */, "")
                count = split($3, words, " ")
                for (k = 1; k <= count; k++) print tool, $1, "choice", words[k]
            }'
    done
}

# list_pipelines FOLDER: its files; "PIPELINE setting NAME" for what `make help` shows; and
# "scans.mk gives NAME" for what a user's own pipeline may build on, with one scan or several.
list_pipelines() {
    local path samples out
    out=$(mktemp -d)
    (cd "$1" && find . -type f -printf '%P\n' | LC_ALL=C sort)
    for path in "$1"/*.mk; do
        [[ ${path##*/} != study.mk ]] || continue
        make -sf "$path" help OUT="$out" | sed -nE "s/^([A-Z_]+) *[?:]?=.*/${path##*/} setting \1/p"
    done
    for samples in 0.5 '0.5 0.6'; do
        # shellcheck disable=SC2016 # for Make
        printf '%s\n' "SAMPLES = $samples" "include $1/scans.mk" \
            'names: ; @printf "%s\n" $(foreach v,$(.VARIABLES),$(if $(filter file override,$(origin $v)),"$v"))' \
            >"$out/own.mk"
        make -sf "$out/own.mk" names OUT="$out"
    done | grep -vE '\.|^(MAKE|GNUMAKE|CURDIR$|SHELL$)' | LC_ALL=C sort -u | sed 's/^/scans.mk gives /'
    rm -r "$out"
}

# soname_of SOURCE: the name by which the loader knows its shared library.
soname_of() {
    # shellcheck disable=SC2016 # for Make
    make -sC "$1" --eval 'soname: ; @echo $(SONAME)' soname
}

# list_keys FILE...: "FILE KEY TYPE" and "FILE KEY in UNIT" of a JSON result, "FILE N COLUMN" of a
# CSV table, and "FILE KEY" of a result in text. The columns of series.csv are all the keys of some
# results, so a new key may come between them.
list_keys() {
    local file results=()
    for file; do
        case $file in
        *.json) results+=("$file") ;;
        */series.csv) awk -F, '{ for (k = 1; k <= NF; k++) print FILENAME, $k; exit }' "$file" ;;
        *.csv) awk -F, '{ for (k = 1; k <= NF; k++) print FILENAME, k, $k; exit }' "$file" ;;
        *.txt) awk '/^[a-z]/ && !/^(note|warning)/ { print FILENAME, $1 }' "$file" ;;
        esac
    done
    jq -r 'input_filename as $file
        | (.units // {} | to_entries[] | "\($file) \(.key) in \(.value)"),
          (del(.notes[]?, .warnings[]?) | paths as $path | getpath($path) as $value
           | "\($file) \($path | map(if type == "number" then "[]" else . end) | join("."))"
           | ., select($value != null) + " is " + ($value | type))' "${results[@]}"
}

# list_values FILE...: "FILE:PLACE VALUE" of each value of a JSON result or cell of a CSV table.
list_values() {
    local file
    for file; do
        case $file in
        *.json)
            jq -r 'del(.version, .notes, .warnings) | paths(type | IN("object", "array", "null") | not) as $path
                | "\(input_filename):\($path | join(".") | gsub(" "; "_")) \(getpath($path))"' "$file"
            ;;
        *.csv) awk -F, '{ for (k = 1; k <= NF; k++) print FILENAME ":" FNR "." k, $k }' "$file" ;;
        esac
    done
}
