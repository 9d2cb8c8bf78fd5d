# shellcheck shell=bash
# Completions for tvchip. `tvchip completions bash` prints this file.

# Sets `found` to the words of every row that has this key.
_tvchip_find() {
    local key words
    found=()
    while IFS=$'\t' read -r key words; do
        [[ $key == "$1" ]] && IFS=' ' read -ra words <<<"$words" && found+=("${words[@]}")
    done <<<"$table"
    ((${#found[@]}))
}

_tvchip() {
    local table=$_tvchip_table$'\n' found=() typed=() plain=() word option='' current prefix=''
    table+=$(command "${COMP_WORDS[0]}" completions --own-chips 2>/dev/null)

    # Bash also splits at = and :, so the words are put together again.
    local index
    for ((index = 1; index <= COMP_CWORD; index++)); do
        word=${COMP_WORDS[index]}
        if ((${#typed[@]})) && [[ $word == [=:] || ${COMP_WORDS[index - 1]} == [=:] ]]; then
            typed[-1]+=$word
        else
            typed+=("$word")
        fi
    done
    current=${typed[-1]}
    for word in "${typed[@]:0:${#typed[@]}-1}"; do
        if [[ $word == -[!0-9]* ]]; then
            _tvchip_find "=$word" && option=$word || option=''
        elif [[ -z $option ]]; then
            plain+=("$word")
        elif [[ $option != --expect ]]; then
            option=''
        fi
    done
    local first=${plain[0]-} verb=${plain[1]-}
    _tvchip_find "$first @alias" && first=${found[0]}
    local name=${current%%=*}
    [[ $current == *=* ]] && prefix=$name= current=${current#*=}

    if [[ $prefix == -* ]]; then
        _tvchip_find "=$name"
    elif [[ -z $prefix && $current == -* ]]; then
        _tvchip_find "$first $verb -" || _tvchip_find "@verb $verb -" || _tvchip_find "$first -"
        local own=("${found[@]}")
        _tvchip_find "tvchip -"
        found+=("${own[@]}")
    elif [[ $option == --expect ]]; then
        _tvchip_find "$first --expect${prefix:+=$name}"
    elif [[ -n $option ]]; then
        _tvchip_find "=$option"
    elif [[ -n $prefix ]]; then
        _tvchip_find "$first=$name"
    elif [[ -z $verb ]]; then
        _tvchip_find "${first:-tvchip}"
    elif [[ $verb == set ]] && _tvchip_find "$first @fields" && [[ " ${found[*]} " == *" ${plain[-1]} "* && ${plain[-2]} != "${plain[-1]}" ]]; then
        _tvchip_find "$first=${plain[-1]}"
    else
        _tvchip_find "$first $verb" || _tvchip_find "@verb $verb" || _tvchip_find "$first"
        [[ ${found[0]-} == @fields ]] && _tvchip_find "$first @fields"
        [[ ${found[0]-} == fields ]] && found=()
    fi

    COMPREPLY=()
    if [[ ${found[0]-} == @files ]]; then
        compopt -o default 2>/dev/null
        return 0
    fi
    # What bash has split off the front is not to be put in again.
    local split=$prefix$current tail=${COMP_WORDS[COMP_CWORD]}
    [[ $tail == [=:] ]] && tail=''
    split=${split%"$tail"}
    for word in "${found[@]}"; do
        [[ $word != @* && ${word,,} == "${current,,}"* ]] || continue
        [[ $word == *: ]] && compopt -o nospace 2>/dev/null
        word=$prefix$word
        printf -v word %q "${word:${#split}}"
        COMPREPLY+=("$word")
    done
}

complete -F _tvchip tvchip

_tvchip_table='
@TABLE@'
