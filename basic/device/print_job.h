#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "basic/device/field_editor.h"
#include "basic/device/pager.h"
#include "basic/device/spooler.h"

namespace plectrum::basic {

class Keyboard;
class Screen;

struct Devices {
  Screen& screen;
  Keyboard& keyboard;
  Spooler& spooler;
  OsAccess& os;
};

// The INPUT and DATA settings of one program.
struct InputSettings {
  std::string prompt = "?";
  InputControl control;
  bool has_stacked_data = false;
  std::string null_reply;  // INPUTNULL: what empties a field that has a default
};

// Where one program or report is printing, and how far it has got.
class PrintJob {
 public:
  static constexpr int kLastPrintFile = 255;

  // `capture`, if it is not null, takes the place of the screen.
  PrintJob(const Devices& devices, ChargedString* capture, bool pauses);

  // `print_file` matters only while the printer is on. Pages are for print file 0.
  void print(int print_file, std::string_view text);
  Pager& pager() { return printer_on_ ? printer_pager_ : screen_pager_; }
  Paper& paper() { return printer_on_ ? static_cast<Paper&>(printer_paper_) : screen_paper_; }

  bool printer_on() const { return printer_on_; }
  void set_printer(bool on);
  void close_printer();
  int64_t last_hold_file() const { return last_hold_file_; }

  // Prints the last footings and closes the print files.
  void finish();

  ChargedString* capture() const { return capture_; }
  bool pauses() const { return pauses_; }
  InputSettings& input() { return input_; }

 private:
  class ScreenPaper final : public Paper {
   public:
    explicit ScreenPaper(PrintJob& job) : job_(job) {}
    void write(std::string_view text) override;
    PageSize size() const override;
    bool has_sheets() const override;
    void turn(bool pause) override;
    void clear() override;
    LocalTime now() const override { return job_.devices_.os.now(); }

   private:
    PrintJob& job_;
  };

  class PrinterPaper final : public Paper {
   public:
    explicit PrinterPaper(PrintJob& job) : job_(job) {}
    void write(std::string_view text) override { job_.spool(0, text); }
    PageSize size() const override { return job_.devices_.spooler.settings().page; }
    bool has_sheets() const override { return true; }
    void turn(bool /*pause*/) override { write("\f"); }
    void clear() override;
    LocalTime now() const override { return job_.devices_.os.now(); }

   private:
    PrintJob& job_;
  };

  void spool(int print_file, std::string_view text);

  Devices devices_;
  ChargedString* capture_;
  bool pauses_;
  bool printer_on_ = false;
  ScreenPaper screen_paper_{*this};
  PrinterPaper printer_paper_{*this};
  Pager screen_pager_{screen_paper_};
  Pager printer_pager_{printer_paper_};
  std::map<int, PrintFile> print_files_;
  int64_t last_hold_file_ = 0;
  InputSettings input_;
};

}  // namespace plectrum::basic
