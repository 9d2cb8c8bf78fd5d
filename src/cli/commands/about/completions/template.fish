# Completions for tvchip. `tvchip completions fish` prints this file.

# Prints the words of every row that has this key.
function __tvchip_find --no-scope-shadowing
    set -l rows (string replace --filter --regex -- '^'(string escape --style=regex -- $argv[1])'\t' '' $table)
    or return
    string split -- ' ' "$rows"
    true
end

function __tvchip_complete
    set -l typed (commandline -opc)
    set -l current (commandline -ct)
    set -l table (string split \n -- $__tvchip_table)
    command -q $typed[1]; and set -a table (command $typed[1] completions --own-chips 2>/dev/null)

    set -l plain
    set -l option ''
    for word in $typed[2..]
        if string match -qr -- '^-[^0-9]' $word
            __tvchip_find "=$word" >/dev/null; and set option $word; or set option ''
        else if test -z "$option"
            set -a plain $word
        else if test "$option" != --expect
            set option ''
        end
    end
    set -l first (__tvchip_find "$plain[1] @alias"; or echo "$plain[1]")
    set -l verb "$plain[2]"
    set -l name (string replace --filter --regex -- '=.*' '' "$current")
    set -l prefix "$(string replace --filter --regex -- '=.*' = "$current")"

    set -l found
    if string match -q -- '-*' "$prefix"
        set found (__tvchip_find "=$name")
    else if string match -q -- '-*' "$current"
        set found (__tvchip_find "$first $verb -"; or __tvchip_find "@verb $verb -"; or __tvchip_find "$first -") (__tvchip_find "tvchip -")
    else if test "$option" = --expect
        set found (__tvchip_find (string join = -- "$first --expect" $name))
    else if test -n "$option"
        set found (__tvchip_find "=$option")
    else if test -n "$prefix"
        set found (__tvchip_find "$first=$name")
    else if test -z "$first"
        set found (__tvchip_find tvchip)
    else if test -z "$verb"
        set found (__tvchip_find "$first")
    else if test "$verb" = set -a "$plain[-2]" != "$plain[-1]"; and contains -- $plain[-1] (__tvchip_find "$first @fields")
        set found (__tvchip_find "$first=$plain[-1]")
    else
        set found (__tvchip_find "$first $verb"; or __tvchip_find "@verb $verb"; or __tvchip_find "$first")
        test "$found[1]" = @fields; and set found (__tvchip_find "$first @fields")
        test "$found[1]" = fields; and set found
    end

    if test "$found[1]" = @files
        __fish_complete_path "$current"
    else
        string join \n -- "$prefix"(string match -v -- '@*' $found)
    end
end

complete -c tvchip -f -a '(__tvchip_complete)'

set -g __tvchip_table '
@TABLE@'
