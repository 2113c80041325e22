# Bash completion for clearway. Flags and planners come from the command itself.
_clearway() {
  local word=${COMP_WORDS[COMP_CWORD]} choices
  case ${COMP_WORDS[COMP_CWORD - 1]} in
    --planner | --planners) choices=$("$1" planners | sed -n 's/^\([a-z-]*\):.*/\1/p') ;;
    --unknown | --soft-cells) choices='blocked free' ;;
    --safe-reference) choices='exact voronoi' ;;
    --shading) choices='clearance safety none' ;;
    *)
      if ((COMP_CWORD == 1)); then
        choices='plan drive view score front info convert bench planners --help --version'
      elif [[ $word == -* ]]; then
        choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -o -- '--[a-z-]*' | sort -u)
      else
        return
      fi
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _clearway clearway
