#include "tools/cli/help.h"

#include <string>

#include "engine/value/dynamic_array.h"
#include "tools/cli/arguments.h"

namespace plectrum::tools {
namespace {

constexpr std::string_view kOverviewPage =
    R"(Plectrum is a multivalue database, with BASIC, TCL and a query language.

Usage:
  plectrum [OPTIONS]                    a TCL shell, or a script on stdin
  plectrum [OPTIONS] -c SENTENCE...     run sentences, each after its own -c
  plectrum [OPTIONS] run FILE [ARG...]  compile and run a BASIC program
  plectrum check FILE...                report the errors in BASIC programs
  plectrum [OPTIONS] load FILE PATH     load CSV, JSON, a tape image or a folder
  plectrum [OPTIONS] dump FILE [PATH]   dump items to any of those
  plectrum [OPTIONS] demo               add a sample business, and take a tour
  plectrum [OPTIONS] backup DEST        copy the database, while it is in use
  plectrum restore SOURCE DIR           make a new database from a backup
  plectrum [OPTIONS] verify             look for damage
  plectrum copy SOURCE DEST             copy a database to or from PostgreSQL
  plectrum [OPTIONS] serve [FLAG...]    answer requests over HTTP
  plectrum [OPTIONS] attach             what the C++ library runs for a session
  plectrum help [COMMAND]               this page, or that command's

Options:
  -c SENTENCE     run it, and do not start a shell
  --db DIR        a folder or a postgresql:// URL, made at first use
                  (default: $PLECTRUM_DB, else ./plectrum.db)
  --account NAME  the account to start in (default: MAIN)
  --cache SIZE    memory for often-used items, such as 2G (default: 1/8 of memory)
  --session-memory SIZE  the most memory that this session's programs may hold
                  (default: $PLECTRUM_SESSION_MEMORY, else 1/3 of memory)
  -h, --help      this page; after a command, that command's page
  --version       the version

Examples:
  plectrum demo
  plectrum -c 'SORT CUSTOMERS BY NAME NAME CITY'
  plectrum --db /srv/shop < month-end.tcl
  plectrum load BP src/ && plectrum -c 'BASIC BP *'
  plectrum load CUSTOMERS customers.csv

In the shell, HELP lists the verbs and OFF leaves.
Exit status: 0 done, 1 the work failed, 2 wrong usage.
)";

constexpr std::string_view kRunPage =
    R"(Usage: plectrum [OPTIONS] run [--dialect NAME] [-I DIR]... FILE [ARG...]

Compiles the BASIC program in FILE and runs it against the database. All that
follows FILE belongs to the program, even if it looks like an option.

Options:
  --dialect NAME  the BASIC that it is written in (default: ultimate)
  -I DIR          look for includes here too; the database is searched last

A file that starts with "#!/usr/bin/env plectrum" can be run as a command.

Examples:
  plectrum run hello.bas
  plectrum --db /srv/shop run statements.bas 2026-03 --draft
)";

constexpr std::string_view kCheckPage =
    R"(Usage: plectrum check [--dialect NAME] [-I DIR]... [--format json] FILE...

Compiles BASIC programs, and reports every error and what looks like a mistake.
It runs nothing and opens no database, so it suits editors and commit hooks.
A FILE may be a folder. For several programs it ends by saying how many compile,
and what blocks the most.

Options:
  --dialect NAME  the BASIC that they are written in: ultimate (the default),
                  d3, universe, unidata, jbase, qm, cdc, multics or caltss
  -I DIR          look for includes and subroutines here too
  --format json   write one JSON object to standard output

Examples:
  plectrum check hello.bas
  plectrum check --dialect universe -I includes BP
)";

constexpr std::string_view kLoadPage =
    R"(Usage: plectrum [OPTIONS] load [FLAG...] FILE PATH
       plectrum [OPTIONS] load --all PATH

Loads items into the database file FILE, making it if need be. An item replaces
one with the same id. If anything is wrong, nothing is loaded.

PATH is one of these, and may be compressed with gzip:
  .csv, .tsv     a column for each field; missing fields are made
  .jsonl, .json  an object for each item, with a key for each field, or raw:
                 {"@ID":"7","@RECORD":["Ann",["v1","v2"]]}
  .tap           a tape image that T-DUMP wrote
  a folder       a file for each item, a line for each attribute
  -              standard input: JSON Lines, unless --format says otherwise

Flags:
  --dict               load FILE's dictionary
  --all                load the whole account that dump --all wrote
  --format NAME        jsonl, json, csv, tsv, tap or folder
  --encoding NAME      convert from a code page such as windows-1251 or cp437
  --existing WHAT      replace (default), skip or refuse ids that are on file
  --rejects PATH       write bad rows there, and load the rest
  --named              as for dump; a load tells by the keys, so it is optional
  --no-triggers        do not run FILE's triggers

Flags for columns:
  --id COLUMN          the id (default: @ID or ID, else the first column)
  --id-sequence        number the rows instead
  --text COLUMN,...    convert nothing in these; * is every column
  --date-order ORDER   mdy, dmy or ymd, for dates such as 03/04/2026
  --decimal MARK       point or comma, for amounts such as 1.234
  --delimiter CHAR     what divides the columns, such as ';' or tab
  --header N           the line of the header; 0 if there is none
  --value-separator C  what divides several values in a cell

Examples:
  plectrum load CUSTOMERS customers.csv
  plectrum load --id-sequence --rejects bad.csv SALES sales.csv.gz
  plectrum load --encoding cp437 ORDERS orders.tap
  plectrum load BP src/
)";

constexpr std::string_view kDumpPage =
    R"(Usage: plectrum [OPTIONS] dump [FLAG...] FILE [PATH]
       plectrum [OPTIONS] dump --all PATH

Writes the items of the database file FILE, as they are at one moment, in order
of id. An OS file takes its name only when it is whole.

PATH is one of these, and is compressed if .gz follows:
  .jsonl, .json  an object for each item; unless --named, it keeps every byte
  .csv, .tsv     a column for each field, in external form
  .tap           a tape image, as from T-DUMP
  a folder       a file for each item, a line for each attribute
  - or nothing   standard output: JSON Lines, unless --format says otherwise

Flags:
  --dict              dump FILE's dictionary
  --all               dump the whole account to a folder
  --format NAME       jsonl, json, csv, tsv, tap or folder
  --named             give JSON a key for each field, in external form
  --encoding NAME     the items are in this code page; write them as UTF-8
  --no-formula-guard  put no ' before text that a spreadsheet would run

Examples:
  plectrum dump ORDERS orders.csv
  plectrum dump --dict ORDERS orders.dict.jsonl
  plectrum dump BP src/
  plectrum dump --all books/
)";

constexpr std::string_view kDemoPage =
    R"(Usage: plectrum [OPTIONS] demo

Adds a small wholesale business to the database (CUSTOMERS, PRODUCTS, ORDERS and
the programs in DEMO.BP), runs some commands on it, and says what to try next.
It never changes a file that is already there, and can be run again.

Examples:
  plectrum demo
  plectrum --db playground.db demo
)";

constexpr std::string_view kAttachPage =
    R"(Usage: plectrum [OPTIONS] attach

The C++ library runs this for each of its sessions, to join the database's other
users on its behalf. It is of no use from a shell.
)";

constexpr std::string_view kBackupPage =
    R"(Usage: plectrum [OPTIONS] backup DEST
       plectrum restore SOURCE DIR
       plectrum [OPTIONS] verify

backup copies the whole database, as it is at one moment, to the folder DEST,
while users go on working. If DEST has an earlier backup, only what has changed
is written, and the earlier one stays usable until the new one is whole.

restore makes a database from a backup. DIR, a folder or a postgresql:// URL,
must be new or empty.

verify checks every checksum and index, and names whatever is damaged.

Examples:
  plectrum --db /srv/shop backup /mnt/backups/monday
  plectrum restore /mnt/backups/monday /srv/shop-again
  plectrum --db /srv/shop-again verify
)";

constexpr std::string_view kCopyPage =
    R"(Usage: plectrum copy SOURCE DEST

Makes a new database at DEST with all that SOURCE holds at one moment, while
its users go on working. Each is a folder or a postgresql:// URL. DEST must be
new or empty. The copy is read back, compared and verified, and only then
becomes a database, so one that fails or is interrupted leaves none.

Examples:
  plectrum copy /srv/shop postgresql://shop@db1/shop
  plectrum copy postgresql://shop@db1/shop shop-for-testing.db
)";

constexpr std::string_view kServePage =
    R"(Usage: plectrum [OPTIONS] serve [FLAG...]

Lets other programs read and write items, run queries and call subroutines,
with JSON over HTTP, while terminal users go on working. Each request needs a
token from the verb CREATE-TOKEN, and can call only what EXPOSE has named.
SIGTERM or Ctrl-C finishes the requests that are in flight, and then ends it.

Flags:
  --listen ADDRESS:PORT  where to listen (default: 127.0.0.1:8640)
  --tls-cert PATH        speak HTTPS, with this PEM certificate chain
  --tls-key PATH         and this key
  --allow-plain-http     listen beyond loopback without TLS
  --allow-os-files       let requests use files, with this user's rights
  --allow-os-commands    let requests run commands, with this user's rights
  --max-body SIZE        the largest body of a request (default: 8M)
  --time-limit SECONDS   the longest that a request may run (default: 30)
  --lock-wait SECONDS    the longest wait for a record lock (default: 5)

Examples:
  plectrum -c 'CREATE-TOKEN webshop READ-WRITE' -c 'EXPOSE ORDER.POST'
  plectrum serve
  plectrum serve --listen 0.0.0.0:8443 --tls-cert shop.crt --tls-key shop.key
)";

}  // namespace

std::string_view help_page(std::string_view topic) {
  if (topic.empty() || topic == "help") return kOverviewPage;
  if (topic == "run") return kRunPage;
  if (topic == "check") return kCheckPage;
  if (topic == "load") return kLoadPage;
  if (topic == "dump") return kDumpPage;
  if (topic == "serve") return kServePage;
  if (topic == "copy") return kCopyPage;
  if (topic == "demo") return kDemoPage;
  if (topic == "attach") return kAttachPage;
  if (topic == "backup" || topic == "restore" || topic == "verify") return kBackupPage;
  throw UsageError("unknown command " + std::string(topic) +
                   "; for the verbs of TCL, run: plectrum -c HELP");
}

std::string advice_on_usage(const std::string& command) {
  if (command.empty() || command == "help") {
    return "For the commands and their options, run: plectrum --help";
  }
  std::string usage;
  for (const std::string_view line : Pieces(help_page(command), '\n')) {
    if (line.empty()) break;
    if (line.find(' ' + command) == std::string_view::npos) continue;
    usage.append(usage.empty() ? "Usage: " : "       ").append(line.substr(line.find("plectrum")));
    usage += '\n';
  }
  return usage + "For its options and examples, run: plectrum " + command + " --help";
}

std::string_view version_line() { return "plectrum " PLECTRUM_VERSION "\n"; }

}  // namespace plectrum::tools
