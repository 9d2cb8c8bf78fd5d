#compdef tvchip
# Completions for tvchip. `tvchip completions zsh` prints this file.

# Sets `found` to the words of every row that has this key.
_tvchip_find() {
    local row
    found=()
    for row in ${(M)table:#$1$'\t'*}; do
        found+=(${=row#*$'\t'})
    done
    (( $#found ))
}

_tvchip() {
    local -a table found plain own
    local word option name first verb
    table=(${(f)_tvchip_table} ${(f)"$(command $words[1] completions --own-chips 2>/dev/null)"})

    for word in ${words[2,CURRENT-1]}; do
        if [[ $word == -[^0-9]* ]]; then
            _tvchip_find "=$word" && option=$word || option=
        elif [[ -z $option ]]; then
            plain+=($word)
        elif [[ $option != --expect ]]; then
            option=
        fi
    done
    first=$plain[1] verb=$plain[2]
    _tvchip_find "$first @alias" && first=$found[1]
    if [[ $PREFIX == *=* ]]; then
        name=${PREFIX%%=*}
        compset -P 1 '*='
    fi

    if [[ $name == -* ]]; then
        _tvchip_find "=$name"
    elif [[ -z $name && $PREFIX == -* ]]; then
        _tvchip_find "$first $verb -" || _tvchip_find "@verb $verb -" || _tvchip_find "$first -"
        own=($found)
        _tvchip_find "tvchip -"
        found+=($own)
    elif [[ $option == --expect ]]; then
        _tvchip_find "$first --expect${name:+=$name}"
    elif [[ -n $option ]]; then
        _tvchip_find "=$option"
    elif [[ -n $name ]]; then
        _tvchip_find "$first=$name"
    elif [[ -z $verb ]]; then
        _tvchip_find "${first:-tvchip}"
    elif [[ $verb == set && $plain[-2] != $plain[-1] ]] && _tvchip_find "$first @fields" && (( $found[(Ie)$plain[-1]] )); then
        _tvchip_find "$first=$plain[-1]"
    else
        _tvchip_find "$first $verb" || _tvchip_find "@verb $verb" || _tvchip_find "$first"
        [[ $found[1] == @fields ]] && _tvchip_find "$first @fields"
        [[ $found[1] == fields ]] && found=()
    fi

    if [[ $found[1] == @files ]]; then
        _files
    else
        compadd -S '' -- ${(M)found:#*:}
        compadd -M 'm:{a-zA-Z}={A-Za-z}' -- ${found:#(@*|*:)}
    fi
}

typeset -g _tvchip_table='
@TABLE@'

if [[ $funcstack[1] == _tvchip ]]; then
    _tvchip "$@"
else
    compdef _tvchip tvchip
fi
