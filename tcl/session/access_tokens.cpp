#include "tcl/session/access_tokens.h"

#include <fmt/core.h>
#include <sha2.h>
#include <unistd.h>

#include <array>

#include "engine/support/error.h"

namespace plectrum::tcl {

std::string make_access_token() {
  std::array<unsigned char, 32> secret{};
  if (::getentropy(secret.data(), secret.size()) != 0) {
    throw Error("the system has no random numbers to make a token from");
  }
  std::string token = "plectrum_";
  for (const unsigned char byte : secret) token += fmt::format("{:02x}", byte);
  return token;
}

std::string sha256(std::string_view bytes) {
  std::array<char, SHA256_DIGEST_STRING_LENGTH> digits{};
  return ::SHA256Data(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(), digits.data());
}

}  // namespace plectrum::tcl
