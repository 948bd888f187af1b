#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace plectrum {
class OsAccess;
}

namespace plectrum::tcl {

// The bytes of a file that is being loaded, unpacked if they are gzip. They can be read again and
// again, because what comes from a pipe is kept in a scratch file. Failures throw Error, and so
// does a file whose start has changed, or that has shrunk, since it was last read.
class Input {
 public:
  class Source;

  // A path of "-" is standard input.
  Input(OsAccess& os, const std::string& path, const std::string& scratch_folder);
  Input(std::string_view name, std::string_view bytes);  // Which must outlive it
  ~Input();

  const std::string& name() const { return name_; }  // For messages

  // Appends up to `size` bytes, and fewer only at the end. Returns how many.
  size_t read(size_t size, std::string& bytes);
  void rewind();

  std::string start(size_t size);  // The first bytes. It leaves the input rewound.

 private:
  std::string name_;
  std::unique_ptr<Source> source_;
};

}  // namespace plectrum::tcl
