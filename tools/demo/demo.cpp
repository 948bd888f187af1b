#include "tools/demo/demo.h"

#include <fmt/core.h>

#include <array>
#include <string>

#include "basic/device/console.h"
#include "basic/library/program_library.h"
#include "engine/database/bulk_load.h"
#include "engine/database/connection.h"
#include "engine/support/os_access.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/transfer/formats/item_folder.h"
#include "tcl/transfer/transfer.h"
#include "tools/demo/business_files.h"
#include "tools/shell/shell.h"

namespace plectrum::tools {
namespace {

constexpr std::string_view kDemoProgramFile = "DEMO.BP";
constexpr std::array<std::string_view, 3> kDemoDataFiles{"CUSTOMERS", "PRODUCTS", "ORDERS"};
constexpr std::array<std::string_view, 3> kDemoPrograms{"POST.ORDER", "ORDER.POST", "ORDER.VALUE"};

struct TourStop {
  std::string_view remark;
  std::string_view sentence;
  bool changes_data = false;
};

constexpr std::array kTour{
    TourStop{"A query names a file, and the fields that you want from its dictionary.",
             "SORT CUSTOMERS BY NAME NAME CITY BALANCE HDR-SUPP"},
    TourStop{"An order is one item. Its lines are values, side by side, with ] between them.",
             "CT ORDERS 1007"},
    TourStop{"The dictionary lines them up, looks up the products and works out amounts.",
             R"(LIST ORDERS "1007" DESCRIPTION QTY PRICE TOTAL AMOUNT HDR-SUPP)"},
    TourStop{"Select, sort and total on any field, even one that comes from another file.",
             R"(SORT ORDERS WITH STATUS = "POSTED" BY CITY BREAK-ON CITY TOTAL VALUE (DHI)"},
    TourStop{"Programs live here too. This one, in BASIC, locks, checks and posts an order.",
             "POST.ORDER 1007", true},
    TourStop{"These orders are still to be posted.",
             R"(SORT ORDERS WITH STATUS = "OPEN" CUSTOMER PLACED VALUE HDR-SUPP)"},
};

constexpr std::string_view kWhatNext = R"(Your turn. Start the shell:

    {}

and try these:

    POST.ORDER 1008          post another order (1009 is short of stock)
    SORT PRODUCTS BY STOCK   see what is running low
    CT DEMO.BP ORDER.POST    read the rules for posting
    LISTDICT ORDERS          see how the fields are defined
    HELP                     list the verbs
    OFF                      leave)";

std::string_view business_text(std::string_view path) {
  for (const BusinessFile& file : business_files()) {
    if (file.path == path) return file.text;
  }
  throw Error(fmt::format("this build lacks the demo's {}", path));
}

class BusinessInstaller {
 public:
  explicit BusinessInstaller(tcl::Session& session)
      : session_(session), connection_(session.connection()) {}

  // Whether this is the first time. The programs go in first, as they mark the files as ours.
  bool install() {
    const bool is_first_time = !has_programs();
    if (is_first_time) {
      refuse_if_taken(kDemoProgramFile);
      for (const std::string_view name : kDemoDataFiles) refuse_if_taken(name);
      for (const std::string_view name : kDemoPrograms) refuse_if_taken(name);
      add_programs();
    }
    for (const std::string_view name : kDemoDataFiles) {
      if (!is_taken(name)) add_data_file(std::string(name));
    }
    const File programs = connection_.open_file({.file = std::string(kDemoProgramFile)});
    for (const std::string_view name : kDemoPrograms) {
      if (!is_taken(name) && tcl::has_item(connection_, programs, name)) catalog(programs, name);
    }
    return is_first_time;
  }

 private:
  bool has_programs() {
    const std::optional<File> file = connection_.find_file(kDemoProgramFile);
    return file && tcl::has_item(connection_, *file, kDemoPrograms.front());
  }

  bool is_taken(std::string_view name) {
    return tcl::has_item(connection_, connection_.master_dictionary(), name);
  }

  void refuse_if_taken(std::string_view name) {
    if (!is_taken(name)) return;
    throw Error(
        fmt::format("this account already has its own {}, so the demo has changed nothing. Give "
                    "the demo a database of its own, as in: plectrum --db demo.db demo",
                    name));
  }

  void add_programs() {
    const auto load = connection_.begin_load();
    load->into(FileName{.file = std::string(kDemoProgramFile)});
    for (const std::string_view name : kDemoPrograms) {
      const std::string path = fmt::format("{}/{}", kDemoProgramFile, name);
      load->add(name, tcl::item_from_lines(business_text(path), path));
    }
    load->commit();
  }

  void add_data_file(const std::string& name) {
    load({.file = name}, name + ".jsonl");
    load({.file = name, .dictionary = true}, name + ".dict.jsonl");
  }

  void load(const FileName& file, const std::string& path) {
    tcl::load_json_text(session_, file, path, business_text(path));
  }

  void catalog(const File& file, std::string_view name) {
    basic::ProgramLibrary& library = session_.runtime().library();
    const basic::Compilation compilation = library.compile(file, name);
    if (!compilation.program) throw Error(compilation.diagnostics.front().to_string());
    library.catalog(file, name, false);
  }

  tcl::Session& session_;
  Connection& connection_;
};

}  // namespace

bool run_demo(tcl::Session& session, std::string_view command) {
  const bool is_first_time = BusinessInstaller(session).install();
  basic::Console& console = session.console();
  console.print_line(is_first_time
                         ? "Welcome to Plectrum. This database now holds a small coffee wholesaler:"
                         : "Welcome back. This tour changes nothing in your coffee wholesaler:");
  console.print_line("CUSTOMERS, PRODUCTS, ORDERS, and three programs in DEMO.BP.\n");

  for (const TourStop& stop : kTour) {
    if (stop.changes_data && !is_first_time) continue;
    console.print_line(fmt::format("* {}", stop.remark));
    console.print_line(in_bold(session, fmt::format(":{}", stop.sentence)) + '\n');
    if (!session.run(stop.sentence)) return false;
    console.print_line("");
  }
  console.print_line(fmt::format(kWhatNext, command));
  console.flush();
  return true;
}

}  // namespace plectrum::tools
