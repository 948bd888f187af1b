#pragma once

#include <string_view>

namespace plectrum::fuzz {

// The Script that makes what every sandbox starts with. Its files have the names and fields that
// the cases of queries use, so that their sentences find something.
inline constexpr std::string_view kStock = R"(
--- items DICT CUST
NAME^A^1^Name^^^^^^L^16
CITY^A^2^City^^^^^^L^8
ZONE^A^3^Zone^^^^^^L^8
BAL^A^4^Balance^^^^MD2^^R^9
SINCE^A^5^Since^^^^D2/^^R^8
TAGS^A^6^Tags^^^^^^L^8
--- items CUST
C1^Alder Music^Leeds^N^125050^18692^retail]school
C2^Brändt Strings^York^N^0^11282^repair
C3^Cole, "Son"^Bath^S^-4200^19374^retail
C4^Dunn Pianos Ltd^Leeds^N^99.5^soon
C10^^york^^007^^school]]hire\lease
--- items DICT PART
DESC^A^1^Description^^^^^^T^12
PRICE^A^2^Price^^^^MD2^^R^7
STOCK^D^3^^Stock^6R^S
BIN^A^4^Bin^^^^^^R^4
KIND^S^5^Kind]of part^^^^^^U^4
WORTH^I^PRICE * STOCK^MD2,^Worth^9R
--- items PART
7^Nylon pick^45^500^A10^ACC
20^Steel string set^899^40^A2^STR
41^Drum key^300^99999999999999999999^B12^PER
305^Violin bow with horse hair^7500^0^A9^STR
--- items DICT ORD
CUST^A^1^Cust^^^^^^L^5
DAY^A^2^Day^^^^D^^R^11
PART^A^3^Part^C;4;5^^^^^R^6
QTY^A^4^Qty^D;3^^^^^R^4
PRICE^A^5^Price^D;3^^^MD2^^R^7
CLOCK^A^6^Clock^^^^MT^^R^5
NAME^A^1^Name^^^^^TCUST;X;;1^L^16
EXT^A^0^Ext^^^^MD2^A4*5^R^9
BIG^PH^WITH QTY > "3"
--- items ORD
1001^C1^20460^20]305^2]1^899]7500^34200
1002^C2^20486^20^4^850^47109
1003^C9^^7^10\2^45^0
1004^C3^20515^100]7]41^1]-20]3^1250]]300^61500
--- item BP TWICE
SUBROUTINE TWICE(X)
X = X : X
RETURN
--- item BP ADD
SUBROUTINE ADD(SUM, A, B)
SUM = A + B
RETURN
--- tcl
BASIC BP TWICE ADD
CATALOG BP TWICE ADD
CREATE-INDEX CUST CITY BAL TAGS
CREATE-INDEX PART BIN STOCK
CREATE-INDEX ORD DAY QTY EXT
)";

}  // namespace plectrum::fuzz
