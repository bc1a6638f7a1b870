# Turns declarations.txt into C. all.c makes every check. For each header, alone-N.c includes no
# other, and makes the checks of that header and of those that it brought with it.
BEGIN {
    split("stdbool.h bool stddef.h ptrdiff_t stdint.h int64_t stdio.h FILE stdarg.h va_list", words)
    for (k = 1; k in words; k += 2)
        checks[words[k]] = "TYPE(" words[k + 1] ");\n"
}

!($1 in includes) { includes[$1] = ""; headers[++count] = $1 }
$2 == "includes" { includes[$1] = includes[$1] " " $3; next }
{ checks[$1] = checks[$1] substr($0, length($1) + 2) ";\n" }

function reach(header, file,    names, k, text) {
    if ((header, file) in seen)
        return ""
    seen[header, file]
    text = checks[header]
    for (k = split(includes[header], names); k > 0; k--)
        text = text reach(names[k], file)
    return text
}

function write(file, top, body) {
    print top "#include \"checks.h\"\n__attribute__((constructor)) static void check(void) {\n" body "}" >file
    close(file)
}

END {
    for (n = 1; n <= count; n++) {
        line = "#include <" headers[n] ">\n"
        write("alone-" n ".c", line, reach(headers[n], n))
        lines = lines line
        all = all checks[headers[n]]
    }
    write("all.c", lines, all)
}
