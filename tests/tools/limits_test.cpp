// Each limit of docs/limits.md, from just within it and just past it.
#include <fmt/core.h>

#include <boost/test/unit_test.hpp>

#include "tests/tools/many_users_fixture.h"

namespace plectrum::test {
namespace {

struct Boundary {
  int64_t most;         // The largest $N with which the script succeeds
  const char* refusal;  // A part of what it says with one more
  const char* script;
  bool is_costly_within = false;  // So only the refusal is tried
};

// `rep COUNT TEXT` repeats a text, and `each FROM TO FORMAT` prints a line for each number, and
// the one after it. `bas` runs the program on its input. `item FILE ID` stores its input.
// `fail TEXT` is for a limit that gives no error of its own.
constexpr const char* kBoundaryTools = R"(
rep() { awk -v n="$1" -v s="$2" 'BEGIN { for (; n > 0; n = int(n / 2)) { if (n % 2) printf "%s", s; s = s s } }'; }
each() { awk -v a="$1" -v b="$2" -v f="$3" 'BEGIN { for (i = a; i <= b; ++i) printf f "\n", i, i + 1 }'; }
bas() { cat > p && plectrum run "$@" p; }
item() { rm -rf i; mkdir i && cat > "i/$2" && plectrum load "$1" i; }
fail() { echo "$1" >&2; exit 1; }
program() { item BP "$1" && plectrum -c "BASIC BP $1" -c "CATALOG BP $1"; }
)";

void check_boundaries(std::initializer_list<Boundary> boundaries, int gigabytes = 8) {
  for (const Boundary& boundary : boundaries) {
    for (const int64_t number : {boundary.most, boundary.most + 1}) {
      const bool is_within = number == boundary.most;
      if (is_within && boundary.is_costly_within) continue;
      ManyUsersFixture users;
      const ProcessResult result = users.sh(fmt::format("{}{}N={}\n{}", cap_on_memory(gigabytes),
                                                        kBoundaryTools, number, boundary.script));
      BOOST_TEST((is_within ? result.status == 0
                            : result.status == 1 && mentions(result.errors, boundary.refusal)),
                 boundary.script << "\nwith " << number << " exited " << result.status << ": "
                                 << result.errors.substr(0, 300));
      users.teardown();
    }
  }
}

BOOST_AUTO_TEST_SUITE(limits)

BOOST_AUTO_TEST_CASE(of_data) {
  check_boundaries({
      {1 << 30, "longer than the limit of 1073741824", R"sh(echo "X = SPACE($N)" | bas)sh", true},
      {1 << 30, "longer than the limit", R"sh(echo "X = ''; X<$N + 1> = ''" | bas)sh", true},
      {16384, "the limit is 16384",
       R"sh(echo "OPEN 'MD' ELSE STOP
                  WRITE 'X' ON SPACE($N)" | bas)sh"},
      {16384, "the limit is 16384", R"sh(echo "ID,A
$(rep $N x),1" | plectrum load --format csv F -)sh"},
      {255, "too long for a file name",
       R"sh(printf 'ID,A\n%s,1\n' $(rep $N x) | plectrum load --format csv F - &&
            plectrum dump --format folder F out)sh"},
      {255, "1 to 255 bytes", R"sh(plectrum -c "CREATE-FILE $(rep $N F)")sh"},
      {255, "1 to 255 bytes", R"sh(plectrum -c "CREATE-ACCOUNT $(rep $N A)")sh"},
      {63, "the schema in a URL is up to 63",
       R"sh(plectrum --db "postgresql:///none?host=$PWD&schema=$(rep $N s)" -c WHO 2> said
            grep -q 'cannot connect' said || fail "$(cat said)")sh"},
      {64, "Q items",
       R"sh(each 1 $N '{"@ID":"F%d","@RECORD":["Q","","F%d"]}' | plectrum load MD - &&
            plectrum -c "CREATE-FILE F$((N + 1))" -c 'COUNT F1')sh"},
      {100'000, "more than 100000 digits", R"sh(echo "X = STR(1, $N - 1) * 10" | bas)sh"},
      {100'000, "only text", R"sh(echo "IF NOT(NUM(STR(1, $N))) THEN STOP 'only text'" | bas)sh"},
      {32, "too wide", R"sh(echo "X = OCONV(1, 'D/[$N]'); IF STATUS() THEN ABORT" | bas)sh"},
      {1000, "rounded sooner",
       R"sh(echo "IF LEN(DROUND('0.':STR(1, $N), $N)) < $N + 2 THEN STOP 'rounded sooner'" | bas)sh"},
      {20, "too many ways",
       R"sh(echo "X = STR('a', 100000 + ${N}00) MATCHES '0X':DQUOTE(STR('a', 100000)):'1N'" | bas)sh"},
      {1'000'000, "at most 1000000 columns", R"sh(echo "X = FMT(1, 'L#$N')" | bas)sh"},
      {200, "nested over 200 deep",
       R"sh(echo "X = JSONTYPE(STR('[', $N):STR(']', $N))
                  IF STATUS() THEN STOP JSONERROR()" | bas)sh"},
      {200, "is too long", R"sh(echo "X = JSONGET(1, STR('[1]', $N))" | bas)sh"},
      {10'000, "nested over 10000 deep",
       R"sh(echo "FOR I = 1 TO $N; TRANSACTION START; NEXT I" | bas)sh"},
      {16, "over 16 deep",
       R"sh(echo "SUBROUTINE T(A, B, C, ID, D, E)
                  OPEN 'F' TO F ELSE STOP
                  IF ID < $N THEN WRITE '' ON F, ID + 1
                  RETURN" | program T &&
            plectrum -c 'CREATE-FILE F' -c 'CREATE-TRIGGER F AFTER WRITE T' && echo x | item F 1)sh"},
  });
}

BOOST_AUTO_TEST_CASE(of_running_programs) {
  check_boundaries({
      {50'000'000, "at most 50000000 elements", R"sh(echo "N = $N; DIM A(N)" | bas)sh", true},
      {100'000'000, "over 100000000 variables and elements",
       R"sh(printf 'SUBROUTINE S\nDIM A(50000000)\nRETURN\n' | program S &&
            echo "DIM A($((N - 50000001))); CALL S" | bas)sh",
       true},
      {100'000, "nested over 100000 deep",
       R"sh(printf 'SUBROUTINE S(N)\nIF N > 1 THEN CALL S(N - 1)\nRETURN\n' | program S &&
            echo "CALL S($N - 1)" | bas)sh"},
      {1'000'000, "nested over 1000000 deep",
       R"sh(printf 'I = 0\n1 I = I + 1\nIF I <= %d THEN GOSUB 1\n' $N | bas)sh"},
      {200, "over 200 levels",
       R"sh(printf 'GET(ARG.) N ELSE STOP\nIF N > 1 THEN EXECUTE "P ":N - 1\n' | program P &&
            plectrum -c "P $N")sh"},
      {200, "over 200 levels",
       R"sh(each 1 $((N - 1)) '{"@ID":"P%d","@RECORD":["PA","P%d"]}' |
            sed "s/\"P$N\"/\"WHO\"/" | plectrum load MD - && plectrum -c P1)sh"},
      {500, "over 500 deep",
       R"sh(echo "SUBROUTINE S(R, N)
                  R = 1; IF N > 2 THEN R = LEN(ITEMTOJSON('F', 1, N - 1))
                  RETURN" | program S &&
            plectrum -c 'CREATE-FILE F' -c 'DEFINE-FIELD F N 1' -c "DEFINE-FIELD F A EVAL 'SUBR(\"S\", N)'" &&
            echo 'PH
A' | item 'DICT F' @ && echo "X = ITEMTOJSON('F', 1, $N)" | bas)sh"},
      {10, "list", R"sh(echo "N = $N; SELECT 'A' TO $N" | bas --dialect universe)sh"},
      {255, "255", R"sh(echo "PRINTER ON; PRINT ON $N 1" | bas)sh"},
      {9999, "1 to 9999", R"sh(plectrum -c "SP-ASSIGN $N PAGE $N,$N")sh"},
      {9999, "no wider",
       R"sh(printf '%s\n' "HEADING \"'P$N'x\"" 'PRINT 1' | bas | grep -q "^1 \{$((N - 1))\}x" ||
            fail 'no wider')sh"},
      {10'000, "no wider",
       R"sh(printf 'R(%d)\nH+\n' $N | item USERMSG M &&
            echo "IF LEN(USERTEXT('M', 1)) # $N THEN STOP 'no wider'" | bas)sh"},
      {1 << 20, "record", R"sh(plectrum -c "T-ATT t.tap $N")sh"},
      {0, "record", R"sh(plectrum -c "T-ATT t.tap $((80 - N))")sh"},
      {65'535, "records of over 65535", R"sh(plectrum -c "T-ATT t.tap $N" -c 'T-DUMP MD')sh"},
      {100'000, "nested too deep",
       R"sh(printf '%s\n' '10 def fna(x)' '20 if x = 1 then 40' '30 let fna = fna(x - 1)' '40 fnend' \
              "50 let y = fna($N)" '60 end' | bas --dialect multics)sh"},
      {50'000'000, "over 50000000 elements",
       R"sh(printf '10 dim a(1), b(%d)\n20 let a(1) = b(1)\n30 end\n' $((N - 3)) | bas --dialect multics)sh",
       true},
  });
}

BOOST_AUTO_TEST_CASE(of_memory) {
  check_boundaries({
      {0, "at least 8M", R"sh(plectrum --session-memory $((8192 - N))K -c WHO || exit 1)sh"},
      {10, "over its 64 MB",
       R"sh(echo "DISPLAY $(rep ${N}00000 x)" | plectrum --session-memory 64M)sh"},
      {10, "over its 64 MB", R"sh(echo "* $(rep ${N}00000 x)" | bas --session-memory 64M)sh"},
      {20, "over its 64 MB",
       R"sh(echo "OPEN 'MD' ELSE STOP
                  TRANSACTION START; X = SPACE(1048576)
                  FOR I = 1 TO $N; WRITE X ON I; NEXT I; TRANSACTION ABORT" | bas --session-memory 64M)sh"},
  });
}

// A sanitizer will not let us cap memory.
BOOST_FIXTURE_TEST_CASE(the_quota_is_a_third_of_the_machine, ManyUsersFixture,
                        *boost::unit_test::enable_if<!kHasSanitizer>()) {
  write("hog", "X = SPACE(1000000000)\n");
  fails("ulimit -v $((3 * 900 * 1024)); plectrum run hog", "over its 900 MB of memory");
}

BOOST_FIXTURE_TEST_CASE(the_host_allows_itself_more_descriptors, ManyUsersFixture) {
  start_shell("ulimit -Sn 100; exec $0");
  const std::string allowed =
      succeeds("awk '/open files/ { print $4 }' /proc/" + host_process() + "/limits");
  BOOST_TEST(std::stoll(allowed) == std::min(std::stoll(succeeds("ulimit -Hn")), 65'536LL));
}

BOOST_AUTO_TEST_CASE(of_compiling) {
  check_boundaries({
      {2'000'000, "the most is 2000000 lines", R"sh(yes '' | head -n $N | bas)sh", true},
      {256 << 20, "and 256 MB", R"sh(head -c $N /dev/zero | tr '\0' '*' > p; plectrum check p)sh",
       true},
      {1998, "has over 2000000 lines",
       R"sh(yes '' | head -n 1000 > I; each 1 $N 'INCLUDE I' > p; plectrum check p)sh", true},
      {255, "has over 256 MB",
       R"sh(rep 1048576 '*' > I; each 1 $N 'INCLUDE I' > p; plectrum check p)sh", true},
      {100, "nested over 100 deep",
       R"sh(for i in $(seq $N); do echo "INCLUDE I$((i + 1))" > I$i; done
            echo 'X = 1' > I$N; echo 'INCLUDE I1' | bas)sh"},
      {100, "stand for too much text",
       R"sh({ each 1 $N '$DEFINE W%d W%d'; echo 'W1 = 1'; } | bas)sh"},
      {20, "stand for too much text",
       R"sh({ echo "\$DEFINE W '$(rep 999997 x)'"; each 1 $N 'X = W'; } | bas)sh"},
      {99, "99", R"sh({ each 1 $N 'EQU W%d TO W%d' | tac; echo 'W1 = 1'; } | bas)sh"},
      {500, "nested over 500 deep",
       R"sh(echo "X = $(rep $((N - 1)) '(')1$(rep $((N - 1)) ')')" | bas)sh"},
      {500, "nested over 500 deep",
       R"sh({ each 1 $N 'LOOP'; each 1 $N 'UNTIL 1 DO REPEAT'; } | bas)sh"},
      {2000, "over 2000 operators", R"sh(echo "Y = 1; X = Y$(rep $((N - 1)) +Y)" | bas)sh"},
      {2501, "over 2500 operators",
       R"sh(printf 'EQU E TO Y%s\nY = 1; X = E%s\n' $(rep 999 +Y) $(rep $((N - 1000)) +Y) | bas)sh"},
      {100'000, "over 100000 operations", R"sh(echo "Y = 1; X = -Y$(rep $((N - 1)) :-Y)" | bas)sh"},
      {65'535, "over 65535 operands", R"sh(echo "DATA 1$(rep $((N - 1)) ,1)" | bas)sh"},
      {255, "at most 255", R"sh(echo "X = SUBR(1$(rep $((N - 1)) ,1))" > p; plectrum check p)sh"},
      {1000, "at most 1000 arg",
       R"sh(echo "X = ERRTEXT(1$(rep $((N - 1)) ,1))" > p; plectrum check p)sh"},
      {1000, "at most 1000 arg",
       R"sh(echo "X = USERTEXT(1$(rep $((N - 1)) ,1))" > p; plectrum check p)sh"},
      {1000, "left out",
       R"sh(each 1 $N 'X = )' > p; plectrum check p 2>&1 | grep -q "^p:$N:" || fail 'left out')sh"},
      {50'000'000, "at most 50000000 elements",
       R"sh(echo "DIM A(2), B($((N - 2)))" > p; plectrum check p)sh"},
      {250, "over 500 parts",
       R"sh(printf '10 let x = 1%s\n20 end\n' "$(rep $((N - 1)) +1)" | bas --dialect multics)sh"},
  });
}

BOOST_AUTO_TEST_CASE(of_commands_and_queries) {
  check_boundaries({
      {100'000, "the most is 100000", R"sh(printf 'PQ\nS%d\n' $N | item MD P && plectrum -c P)sh"},
      {4 << 20, "past 4 MB", R"sh(echo "PQ
H$(rep $((N - 1)) x)" | item MD P && plectrum -c P)sh"},
      {10'000, "over 10000",
       R"sh(printf 'PQ\nS2\n1 IFN A2 = %d X\nS2\n+1\n[] 1\n' $((N - 1)) | item MD P && plectrum -c 'P 0')sh"},
      {10'000, "not seen",
       R"sh(echo "FOR I = 1 TO $N; PUT(MSG.) 'M':I; NEXT I" | program MOAN &&
            printf 'PQ\nHMOAN\nP\nIF E # M%d Xlost\n' $N | item MD P &&
            ! plectrum -c P 2> said | grep lost || fail 'not seen')sh"},
      {100, "more than 100 deep",
       R"sh(plectrum -c "COUNT MD WITH $(rep $N '( ') @ID = 'X' $(rep $N ') ')")sh"},
      {32, "too many others",
       R"sh(each 1 $N '{"@ID":"P%d","@RECORD":["PH","P%d"]}' | sed "s/P$((N + 1))/ID-SUPP/" |
            plectrum load --dict F - && plectrum -c 'LIST F P1')sh"},
      {10'000, "too many others",
       R"sh(printf 'PH\nID-SUPP\n' | item 'DICT F' P && plectrum -c "LIST F$(rep $N ' P')")sh"},
      {254, "more than 254 BREAK-ONs", R"sh(plectrum -c "SORT MD$(rep $N ' BREAK-ON @ID')")sh"},
      {1000, "up to 1000", R"sh(printf 'LIST-LABEL MD\n1,1,0,0,%d,1\n' $N | plectrum)sh"},
      {10'000, "0 to 10000",
       R"sh(plectrum -c 'CREATE-FILE F' -c "DEFINE-FIELD F A 1 FMT '${N}L'")sh"},
      {64, "more than 64 deep",
       R"sh(each 1 $N '{"@ID":"A%d","@RECORD":["I","A%d","","","9L"]}' | sed "s/A$((N + 1))/1/" |
            plectrum load --dict F - && plectrum -c 'LIST F A1')sh"},
      {1000, "more than 1000 operations",
       R"sh(printf '{"@ID":"A","@RECORD":["A","1","","","","","","F;1%s","L","9"]}' "$(rep $N ';1;+')" |
            plectrum load --dict F - && plectrum -c 'LIST F A')sh"},
      {50, "more than 50 deep",
       R"sh(printf '{"@ID":"A","@RECORD":["A","1","","","","","","A;%s1%s","L","9"]}' "$(rep $((N - 1)) '(')" "$(rep $((N - 1)) ')')" |
            plectrum load --dict F - && plectrum -c 'LIST F A')sh"},
      {99, "scale after * is too large",
       R"sh(printf '{"@ID":"A","@RECORD":["A","1","","","","","","F;1;1;*%d","L","9"]}' $N |
            plectrum load --dict F - && plectrum -c 'LIST F A')sh"},
      {32'767, "1 to 32767", R"sh(plectrum -c "TERM $N,$N")sh"},
  });
}

BOOST_AUTO_TEST_CASE(of_loads) {
  check_boundaries({
      {256 << 10, "within the first 256 KB",
       R"sh(printf 'ID,%s\n1,2\n' $(rep $((N - 4)) x) | plectrum load --format csv F -)sh"},
      {100, "1 more were rejected",
       R"sh({ echo ID,A; each 1 $N '%d,1,2'; } > t.csv; plectrum load --rejects r.csv F t.csv 2> said
            test $(grep -c 'this row has' said) = 100 && ! grep 'more were' said >&2)sh"},
      {9997, "different keys",
       R"sh(echo "{\"@ID\":\"1\"$(each 1 $N ',"K%d":1' | tr -d '\n')}" | plectrum load F -)sh",
       true},
      {9997, "9997", R"sh({ echo "ID$(each 1 $N ',C%d' | tr -d '\n')"; echo "K$(rep $N ,)"; } |
                          plectrum load --format csv F -)sh"},
  });
}

// These take a minute and several gigabytes, so they run only when they are named.
BOOST_AUTO_TEST_CASE(that_are_costly_to_reach, *boost::unit_test::disabled()) {
  check_boundaries(
      {
          {10'010, "over 10000000 operations",
           R"sh({ echo "EQU E TO Y$(rep 999 +Y)"; each 1 $N 'X = E'; } > p; plectrum check p)sh",
           true},
          {2047, "more than 2 GB",
           R"sh(echo "OPEN 'MD' ELSE STOP
                  TRANSACTION START
                  FOR I = 1 TO $N; WRITE SPACE(1048576) ON I; NEXT I" | bas --session-memory 8G)sh",
           true},
          {2048, "longer than 2 GB",
           R"sh(printf 'ID,A\n1,"%s' "$(rep 300000 x)" > t.csv && truncate -s ${N}M t.csv &&
            plectrum --session-memory 12G load F t.csv)sh",
           true},
          {1024, "longer than the limit of 1073741824",
           R"sh(echo 'INPUT X' > p; head -c ${N}M /dev/zero | tr '\0' x | plectrum run p)sh", true},
          {1024, "longer than the limit of 1073741824",
           R"sh(echo "PRINTER ON; X = SPACE(1048576); FOR I = 1 TO $N; PRINT X:; NEXT I" |
                bas --session-memory 8G)sh",
           true},
          {1024, "longer than the limit of 1073741824",
           R"sh(echo "X = SPACE(1048576); FOR I = 1 TO $N; PRINT X:; NEXT I" | program P &&
                echo 'EXECUTE "P" CAPTURING C' | bas --session-memory 8G)sh",
           true},
          {1024, "would be over 1073741824",
           R"sh(truncate -s ${N}M big
                printf '10 file #1: "big"\n20 linput #1: a$\n30 end\n' | bas --dialect multics)sh",
           true},
          {16, "over 50000000 instructions, operands",
           R"sh(yes "EXECUTE 1$(rep 4 ';EXECUTE 1')" | head -n ${N}00000 > p; plectrum check p)sh",
           true},
      },
      16);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
