#!/bin/bash
# Runs the named checks, or all of them. Each runs even if an earlier one failed.
# Usage: lint.sh [contract|format|shell|python|javascript|sql|tidy]...
set -uo pipefail
cd "$(dirname "$0")/.." || exit

sources() {
  local names=()
  for pattern in "$@"; do names+=(-o -name "$pattern"); done
  find . \( -name 'build*' -type d -o -name node_modules -o -name .git \) -prune -o \( "${names[@]:1}" \) -type f -print0
}

check_javascript() {
  local tools=scripts/javascript
  if ! [ $tools/node_modules/.package-lock.json -nt $tools/package-lock.json ]; then
    (cd $tools && npm ci --ignore-scripts --no-audit --no-fund --loglevel error) || return
  fi
  $tools/node_modules/.bin/eslint --config $tools/eslint.config.mjs cli/view/page &&
    $tools/node_modules/.bin/tsc --project $tools
}

# Only the extension and its tests may use private names, and a robot's SQL sits in one folder.
check_contract() {
  ! grep -rnE 'errand[.]"?_' bench cli docs drivers examples lib robot_client testkit README.md --exclude=development.md &&
    ! grep -rnE 'errand[.][a-z_]+[( ]' robot_client --exclude-dir=api | grep -E 'SELECT|FROM'
}

check() {
  case $1 in
    format) sources '*.cpp' '*.h' | xargs -0 clang-format --dry-run --Werror ;;
    shell) sources '*.sh' | xargs -0 shellcheck -x .ci/run ;;
    python)
      /usr/bin/python3 -m flake8 &&
        sources '*.py' | grep -zv '^./tests/' | xargs -0 /usr/bin/python3 -m mypy --scripts-are-modules
      ;;
    contract) check_contract ;;
    javascript) check_javascript ;;
    sql)
      ERRAND_SERVER=lint ERRAND_SERVER_END=remove scripts/with-server.sh \
        psql -Xq -v ON_ERROR_STOP=1 -d errand_template -f scripts/check-plpgsql.sql
      ;;
    tidy) /usr/bin/python3 scripts/tidy.py ;;
    *) false ;;
  esac
}

[ $# -gt 0 ] || set -- contract format shell python javascript sql tidy
failed=()
for name in "$@"; do
  echo "lint: $name"
  check "$name" || failed+=("$name")
done
if [ ${#failed[@]} -gt 0 ]; then
  echo "lint failed: ${failed[*]}" >&2
  exit 1
fi
