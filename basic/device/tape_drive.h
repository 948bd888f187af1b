#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "engine/support/error.h"
#include "engine/tape/tape_image.h"

namespace plectrum::basic {

// A session's tape unit, and the image that T-ATT has put on it.
class TapeDrive {
 public:
  explicit TapeDrive(OsAccess& os) : os_(os) {}

  TapeImage* image() { return image_.get(); }  // Null if none is attached
  TapeImage& attached_image() {
    if (!image_) throw Error("No tape is attached; name an image, as in T-ATT \"day.tap\"");
    return *image_;
  }
  size_t record_size() const { return image_ ? image_->record_size() : 0; }

  // The tape before stays attached if this one cannot be.
  void attach(std::string path, std::optional<size_t> record_size) {
    commit();
    image_ = std::make_unique<TapeImage>(os_, std::move(path), record_size);
  }

  void detach() {
    const std::unique_ptr<TapeImage> image = std::move(image_);
    if (image) image->commit();
  }

  void commit() {
    if (image_) image_->commit();
  }

 private:
  OsAccess& os_;
  std::unique_ptr<TapeImage> image_;
};

}  // namespace plectrum::basic
