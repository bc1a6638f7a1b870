#!/usr/bin/env bash
# study.sh ACTION ARGUMENT...: the parts of study.mk and scans.mk that need a shell.
set -euo pipefail

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# The tools of this checkout or of this installation come before any others.
for tools in "$here/../../../bin" "$here/../build/bin" "${MORPH_BUILD:-/nonexistent}/bin"; do
    [[ ! -x $tools/morph-report ]] || PATH=$tools:$PATH
done

# Steps write and sort numbers with a decimal point, whatever the user's locale.
# shellcheck disable=SC2016 # commands.sh gets this line too
plain_numbers='export LANG="${LC_ALL:-${LANG:-C}}" LC_ALL= LC_NUMERIC=C'
eval "$plain_numbers"

# What a target of Make may hold, besides a dash: bytes beyond ASCII make up accented letters.
plain=$'A-Za-z0-9._+\x80-\xff'

die() {
    echo "study: $*" >&2
    exit 1
}

# beside FILE ENDING: the name of a hidden file that belongs to FILE.
beside() { echo "${1%"${1##*/}"}.${1##*/}.$2"; }

# plain_name TEXT: a name that Make can use as a target, and that no other TEXT has.
plain_name() {
    local LC_ALL=C sum
    sum=$(cksum <<<"$1")
    echo "${1//[^$plain-]/_}-${sum%% *}"
}

# withdraw_report OUT: once a study has changed, its report, and that of its folder, are out of date.
withdraw_report() {
    rm -f "$1/report.html" "$1/.report.html.step" ${study_parent:+"$study_parent/report.html"}
}

# start MAKEFILES NAME=VALUE...: checks the tools and the settings, and prints the version.
action_start() {
    local makefiles setting
    read -ra makefiles <<<"$1"
    command -v morph-report >/dev/null ||
        die "the Morphkit tools are missing; run make in the Morphkit folder, or put them on PATH"
    for setting in "${@:2}"; do
        grep -qwF -e "${setting%%=*}" "${makefiles[@]}" ||
            echo "study: warning: ${setting%%=*} is not a setting of this pipeline;" \
                "see make -f ${makefiles[0]} help" >&2
    done
    morph-report --version
}

# alias FOLDER: FOLDER as Make spells it, or a link to it if Make cannot spell it.
action_alias() {
    local LC_ALL=C link
    [[ -n $1 ]] || die "OUT is empty; name the folder of the study"
    if [[ $1 =~ ^[$plain/][$plain/-]*$ ]]; then
        link=$(realpath -ms --relative-base=. -- "$1")
        [[ $link != . ]] || link=../${PWD##*/}
        [[ $link =~ ^[$plain/-]*$ ]] && echo "$link" && return
    fi
    link=.$(plain_name "$1")
    mkdir -p -- "$1"
    [[ $link -ef $1 ]] || ln -sfnT -- "$1" "$link"
    echo "$link"
}

# is_pattern PATH: as the tools take it, with wildcards in its last part.
is_pattern() { [[ ! -e $1 && ${1##*/} == *[*?]* ]]; }

# entries FOLDER_OR_PATTERN: fills the array `entries`. As in the tools, a pattern ignores case.
entries() {
    local folder=${1%/}/ pattern='*' path
    if is_pattern "$1"; then folder=${1%"${1##*/}"} pattern=${1##*/}; fi
    entries=()
    for path in "$folder"*; do
        local name=${path##*/}
        # shellcheck disable=SC2053 # it is a pattern
        [[ ! -e $path && ! -L $path || ${name,,} != ${pattern,,} ]] || entries+=("$path")
    done
}

# fingerprint PATH OUT: changes when a file, or one in a folder, is replaced, even by an older one.
# A volume's other files count too: its header, its voxels, or the slices that a pattern matches.
action_fingerprint() {
    local entries=("$1") watched
    local may_span_files='\.(nhdr|nrrd|mh[ad]|raw|vol|vgi|pcr|xtekct|h5|hdf5?|nxs|nc|tiff?)$|\.zarr/.|[*?]'
    if is_pattern "$1"; then entries "$1"; fi
    [[ -e ${entries[0]:-} ]] || die "$1: there is no such file or folder"
    mapfile -t watched < <({
        printf '%s\n' "${entries[@]}"
        if [[ ! -p $1 && ${1,,} =~ $may_span_files ]]; then
            morph-info -q --files -- "$1" 2>/dev/null || true
        fi
    } | xargs -d '\n' realpath -- | LC_ALL=C sort -u)
    # shellcheck disable=SC2016 # the inner shell expands these
    printf '%s\0' "${watched[@]}" |
        xargs -0 bash -c 'find -L "$@" -path "$0" -prune -o -type f -printf "%P %s %T@\n"' "$(realpath -m "$2")" |
        LC_ALL=C sort | cksum
}

# rank_zero COMMAND: under a launcher that starts several copies, only the first works.
action_rank_zero() {
    [[ ${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-${SLURM_PROCID:-0}}} == 0 ]] || return 0
    exec bash -e -o pipefail -c "$1"
}

# launch LAUNCHER COMMAND
launch() {
    local words
    case $1 in
    srun) words=(srun --nodes=1 --ntasks=1 --exclusive --cpus-per-task="$OMP_NUM_THREADS") ;;
    mpirun) words=(mpirun -n 1 --bind-to none) ;;
    *) read -ra words <<<"$1" ;;
    esac
    if ((${#words[@]})); then
        "${words[@]}" env OMP_NUM_THREADS="$OMP_NUM_THREADS" bash "$here/study.sh" rank_zero "$2"
    else
        bash -e -o pipefail -c "$2"
    fi </dev/null
}

# threads_for JOBS_FLAG LAUNCHER: this step's share of the cores.
threads_for() {
    local jobs=${1#-j} cores
    cores=$(nproc)
    [[ -n $1 ]] || jobs=1
    if [[ -n $2 && -n ${SLURM_CPUS_PER_TASK:-} ]]; then
        echo "$SLURM_CPUS_PER_TASK"
    else
        echo $((${jobs:-$cores} < cores ? cores / ${jobs:-$cores} : 1))
    fi
}

# keep_warnings LOG: passes messages on, and adds the warnings among them to LOG.
keep_warnings() {
    local line
    while IFS= read -r line || [[ -n $line ]]; do
        printf '%s\n' "$line" >&2
        [[ $line != *': warning: '* ]] || printf '# %s\n' "$line" >>"$1"
    done
}

# work LAUNCHER COMMAND TARGET LOG
work() {
    local command=$2
    # The tools write whole files or none; give a final redirection the same promise.
    if [[ $command =~ \>\ *"$3"$ ]]; then
        command="$command.part"$'\n'"(exit \$?) && mv $3.part $3"
    fi
    if [[ -t 2 && $3 == *.json && $command != *'|'* ]]; then
        launch "$1" "$command" # A result holds its own warnings, and a terminal shows progress.
    else
        export MORPH_PROGRESS=${MORPH_PROGRESS:-lines}
        { launch "$1" "$command" 2>&1 >&3 | keep_warnings "$4"; } 3>&1
    fi
}

# count MAKE ARGUMENT...: how many steps this make would run, without those of the makes it starts.
action_count() {
    MAKEFLAGS='' study_counting=yes "$@" -n 2>/dev/null </dev/null | grep -c '^ *<step>' || true
}

# announce TARGET: its number among the steps that were foreseen. Another job's bar is wiped first.
announce() {
    [[ -n ${study_step:-} ]] || return 0
    local number=${study_step%/*} total=${study_step#*/} wipe=
    ((number > total)) || number+=/$total
    [[ ! -t 2 ]] || wipe=$'\r\033[K'
    printf '%s[%s] %s\n' "$wipe" "$number" "$1" >&2
}

# step COMMAND SIGNATURE JOBS_FLAG THREADS LAUNCHER OUT TARGET OTHER_FILE...
# The record is written last, so a step that was killed does not count as done.
action_step() {
    local command=${1%"${1##*[! ]}"} launcher=$5 report=$6/report.html target=$7 status=0 record log
    record=$(beside "$target" step) log=$(beside "$target" log)
    case $4 in
    '') OMP_NUM_THREADS=$(threads_for "$3" "$launcher") ;;
    all) OMP_NUM_THREADS=$(threads_for "${launcher:+$3}" "$launcher") ;; # a launcher reserves its cores
    *) OMP_NUM_THREADS=$4 ;;
    esac
    export OMP_NUM_THREADS
    unset MAKEFLAGS MFLAGS MAKELEVEL
    case $target in
    "$report" | "$6/commands.sh") launcher= ;;
    *) announce "$target" && printf '%s\n' "$command" ;;
    esac
    dirname "${@:7}" | xargs -d '\n' mkdir -p
    rm -f "$record" "${@:7}"
    withdraw_report "$6"
    printf '%s\n' "$command" >"$log"
    work "$launcher" "$command" "$target" "$log" || status=$?
    rm -f "$target.part"
    if ((status != 0)); then
        ((status != 3)) || echo "study: $target: a solver did not converge" >&2
        rm -f "${@:7}"
        exit "$status"
    fi
    printf %s "$2" >"$record"
    [[ $target != "$report" ]] || echo "Wrote $(realpath "$report")"
}

# journal MAKEFILE NAME=VALUE... -- TARGET...: the commands that made the targets, as a script.
action_journal() {
    local target
    local -A seen
    printf '# make -f'
    while [[ $1 != -- ]]; do
        if [[ $1 == *[^A-Za-z0-9._+/=,:-]* ]]; then printf ' %s' "${1@Q}"; else printf ' %s' "$1"; fi
        shift
    done
    shift
    printf '\nset -e -o pipefail\n%s\n' "$plain_numbers"
    (($# == 0)) || dirname "$@" | sort -u | xargs echo mkdir -p
    for target in "$@"; do
        if [[ $target == */report.html ]]; then
            echo "bash ${target%/*}/commands.sh"
        elif [[ -z ${seen[$target]:-} ]]; then
            cat "$(beside "$target" log)"
        fi
        seen[$target]=1
    done
}

# is_scan PATH
is_scan() {
    case ${1,,} in
    *.tif | *.tiff | *.png | *.nrrd | *.nhdr | *.mha | *.mhd | *.npy) ;;
    *.h5 | *.hdf5 | *.hdf | *.nxs | *.nc | *.mat | *.txm | *.am | *.mrc | *.nii | *.nii.gz) ;;
    *.vti | *.vtk | *.vol | *.dcm) ;;
    *.raw) [[ ! -e ${1%.*}.nhdr && ! -e ${1%.*}.mhd ]] ;;
    *) [[ -d $1 ]] ;;
    esac
}

# size_of ARGUMENT...: the three sides of a volume, or nothing if it cannot be read.
size_of() {
    { morph-info -q --json --header "$@" | morph-stats -q --columns size; } 2>/dev/null | sed -n '2s/,/ /gp' || true
}

# is_picture PATH: of a kind that may be a slice. DICOM files often have no ending.
is_picture() {
    [[ ${1,,} =~ \.(tiff?|png|bmp|dcm|ima)$ ]] ||
        { [[ -f $1 ]] && ! is_scan "$1" && cmp -s -i 128:0 -n 4 -- "$1" - <<<DICM; }
}

# holds_scans PATH: prints yes for a folder or a pattern that is not one scan.
action_holds_scans() {
    local entries path size
    [[ -d $1 ]] || is_pattern "$1" || return 0
    for path in "$1"/{.zarray,.zgroup,zarr.json,DICOMDIR,block[0-9]*.nc{,.gz}}; do
        [[ ! -e $path ]] || return 0
    done
    entries "$1"
    for path in "${entries[@]}"; do
        if is_picture "$path"; then
            read -ra size <<<"$(size_of -- "$path")"
            ((${size[2]:-1} == 1)) || echo yes
            return 0
        fi
    done
    # JPEG pictures beside scans are previews, and the folders beside a .vol are its scanner's.
    for path in "${entries[@]}"; do
        [[ ${entries[*],,} =~ \.vol( |$) ]] || ! is_scan "$path" || { echo yes && return; }
    done
    read -ra size <<<"$(size_of -- "$1")"
    ((${size[2]:-1} > 1)) || echo yes
}

# scans FOLDER OUT [NAME]: a plain name for each scan in the folder, or the path that NAME stands for.
action_scans() {
    local LC_ALL=C entries path name
    local -A paths=()
    entries "$1"
    for path in "${entries[@]}"; do
        if ! is_scan "$path" || [[ $path -ef $2 || -e $path/commands.sh ]]; then continue; fi
        [[ $path != *$'\n'* ]] || die "${path@Q}: its name holds a line break; rename it"
        name=${path##*/}
        [[ -d $path && $name != *.zarr ]] || name=${name%.gz} name=${name%.*}
        name=${name//[^$plain-]/_}
        [[ -z ${paths[$name]:-} ]] || name=$(plain_name "${path##*/}")
        paths[$name]=$path
    done
    ((${#paths[@]})) || die "$1: holds no scans; name a folder of volumes, or of folders of slices"
    if (($# > 2)); then printf '%s\n' "${paths[$3]}"; else printf '%s\n' "${!paths[@]}" | sort -V; fi
}

# is_grey OUT SCAN OPTION...: prints yes unless the scan holds labels. That takes a pass over the
# scan, so the keys that morph-info gave are kept.
action_is_grey() {
    local key known=$1/.scan description
    key="columns of $(action_fingerprint "$2" "$1") ${*:2}"
    if [[ ! -e $known || $(head -n 1 "$known") != "$key" ]]; then
        if ! description=$(morph-info -q --json "${@:3}" -- "$2"); then
            withdraw_report "$1"
            exit 1
        fi
        mkdir -p "$1"
        { printf '%s\n' "$key" && morph-stats -q <<<"$description" | sed -n 1p; } >"$known.part"
        mv "$known.part" "$known"
    fi
    [[ $(tail -n 1 "$known") == *,labels.* ]] || echo yes
}

# box N VOLUME: a cube of side N, cut down to fit in the volume.
action_box() {
    local size side box=
    [[ $1 =~ ^[1-9][0-9]*$ ]] || die "'$1' is not the side of a cube; give a number of voxels"
    size=$(size_of "$2")
    for side in ${size:-$1}; do box+=x$((side < $1 ? side : $1)); done
    echo "${box#x}"
}

# sample RESULT: from morph-porosity's result, the axes along which the sample is a prism, after the
# word outside if it does not fill its box.
action_sample() {
    local table axis
    table=$(morph-stats -q --columns sample.prism "$1" 2>/dev/null) || { echo x y z && return; }
    echo outside
    for axis in x:1 y:2 z:3; do
        [[ $(sed -n 2p <<<"$table" | cut -d , -f "${axis#*:}") != true ]] || echo "${axis%:*}"
    done
}

# plausible TABLE THRESHOLD...: those that morph-segment --compare does not mark as implausible.
action_plausible() {
    local threshold
    for threshold in "${@:2}"; do
        grep -qsx -e "$threshold,.*,0" -- "$1" || echo "$threshold"
    done
}

"action_$1" "${@:2}"
