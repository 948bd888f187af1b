#!/usr/bin/env bash
# A throw-away PostgreSQL server for tests and benchmarks: on loopback, on a free port, with a
# password of its own, in a temporary folder. It has nothing to do with the system's clusters.
#
#   scratch_postgres.sh start OWNER [--standby-of URL] [SETTING=VALUE...]
#       Prints the URL of its database "postgres", and then its folder. The server and the folder
#       go when the process OWNER ends, however it ends. Unless fsync=on is given, it never syncs.
#   scratch_postgres.sh stop FOLDER
#       Ends it at once, as a crash would, and removes the folder.
set -euo pipefail
unset "${!PG@}"
export LC_ALL=C

fail() {
  echo "scratch_postgres.sh: $*" >&2
  exit 1
}

# Debian keeps the server's programs off the PATH, in a folder for each version.
find_programs() {
  local initdb
  initdb=$({ compgen -G '/usr/lib/postgresql/*/bin/initdb' || command -v initdb; } | sort -V |
    tail -n 1) || fail "PostgreSQL is not installed; tools/test.sh installs it"
  programs=$(dirname "$initdb")
}

# PostgreSQL will not run as root. Its programs are also made to end if this shell is killed.
choose_user() {
  as_server=(setpriv --pdeathsig QUIT)
  ((EUID != 0)) || as_server+=(--reuid nobody --regid "$(id -g nobody)" --clear-groups)
}

is_running() {
  local status
  { read -r status <"/proc/$1/stat"; } 2>/dev/null && [[ ${status##*) } != Z* ]]
}

make_data() {
  if [[ -n $primary ]]; then
    password=${primary#postgresql://plectrum:}
    password=${password%%@*}
    "${as_server[@]}" "$programs/pg_basebackup" --dbname="$primary" --pgdata=data --no-sync \
      --checkpoint=fast --write-recovery-conf --no-manifest
  else
    password=$(od -An -N12 -tx1 /dev/urandom | tr -d ' ')
    echo "$password" >password
    # MD5, since SCRAM is slow on purpose and the tests connect thousands of times.
    "${as_server[@]}" "$programs/initdb" --pgdata=data --username=plectrum --pwfile=password \
      --auth=md5 --encoding=UTF8 --locale=C --no-sync
  fi
}

# Fails if the port is taken. Readiness is read from the server's own file, so that no stranger's
# port is ever called.
run_server() {
  "${as_server[@]}" "$programs/postgres" -D data -p "$1" -c listen_addresses=127.0.0.1 \
    -c unix_socket_directories= -c dynamic_shared_memory_type=mmap -c fsync=off \
    -c max_connections=200 "${settings[@]/#/--}" 3>&- &
  server=$!
  until grep -qsE '^(ready|standby) *$' data/postmaster.pid; do
    is_running "$server" || return 1
    sleep 0.02
  done
}

clean_up() {
  trap '' TERM INT HUP
  if [[ -n $server ]] && is_running "$server"; then kill -QUIT "$server"; fi
  [[ -z $server ]] || wait "$server" || true
  [[ -e url ]] || cat log >&3
  rm -rf "$folder"
}

# Runs in a session of its own, out of reach of Ctrl-C. It reports to descriptor 3, and closes it.
keep() {
  local owner=$1 try port
  shift
  primary='' server=''
  if [[ ${1-} == --standby-of ]]; then
    primary=$2
    shift 2
  fi
  settings=("$@")
  "${as_server[@]}" test -w "${TMPDIR:-/tmp}" || TMPDIR=/tmp
  folder=$(mktemp -d "${TMPDIR:-/tmp}/plectrum-postgres-XXXXXX")
  cd "$folder"
  trap clean_up EXIT
  trap exit TERM INT HUP PIPE
  exec >log 2>&1
  echo $$ >keeper
  ((EUID != 0)) || chown nobody .
  make_data
  for ((try = 1; ; ++try)); do
    port=$((20000 + SRANDOM % 12000)) # Below those that Linux gives to clients
    if run_server "$port"; then break; fi
    ((try < 10)) || exit 1
  done
  echo "postgresql://plectrum:$password@127.0.0.1:$port/postgres" >url
  printf '%s\n' "$(<url)" "$folder" >&3
  exec 3>&-
  while is_running "$owner" && is_running "$server"; do
    sleep 0.5 &
    wait $!
  done
}

start() {
  local report
  is_running "$1" || fail "there is no process '$1' to own the server"
  report=$(setsid --fork bash "$0" keep "$@" 3>&1 </dev/null >/dev/null 2>&3)
  [[ $report == postgresql://* ]] || fail "the server did not start:"$'\n'"$report"
  echo "$report"
}

stop() {
  local keeper
  [[ $1 == */plectrum-postgres-* ]] || fail "'$1' is not the folder of one of these servers"
  { read -r keeper <"$1/keeper"; } 2>/dev/null || return 0
  # If the keeper was killed, its number may be another's by now.
  if [[ /proc/$keeper/cwd -ef $1 ]]; then
    kill "$keeper"
    while is_running "$keeper"; do sleep 0.02; done
  fi
  rm -rf "$1"
}

(($# >= 2)) || fail "usage: start OWNER [--standby-of URL] [SETTING=VALUE...] | stop FOLDER"
find_programs
choose_user
case $1 in
  start | stop | keep) "$@" ;;
  *) fail "'$1' is neither start nor stop" ;;
esac
