#include "basic/vm/call.h"

#include "basic/vm/activation.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "basic/vm/operands.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {

Decimal Call::number(size_t i) { return exact_number(i).truncated(machine_.kept_places()); }

Decimal Call::exact_number(size_t i) { return exact_number_of(machine_, variable(i)); }

bool Call::truth(size_t i) { return truth_of(machine_, variable(i)); }

const Value& Call::value(size_t i) { return assigned(machine_, variable(i)); }

Array& Call::array(size_t i) { return *static_cast<Array*>(variable(i).object()); }

std::string& Call::buffer() {
  machine_.buffer().clear();
  return machine_.buffer();
}

int Call::precision() const { return machine_.precision(); }

void Call::warn(std::string_view code, std::string_view explanation) {
  machine_.warn(code, explanation);
}

void Call::set_error_status(int status) { machine_.activation().error_status = status; }

ConversionContext& Call::conversions() { return machine_.conversions(); }

const InterruptPoll& Call::interrupt() const { return machine_.interrupt(); }

Host& Call::host() { return machine_.host(); }

Console& Call::console() { return machine_.host().console(); }

std::string_view Call::spell(size_t i) {
  return value(i).text(i < digits_.size() ? digits_[i] : machine_.spare_digits(i));
}

int64_t Call::convert_to_integer(size_t i) { return integer_of_other(machine_, variable(i)); }

}  // namespace plectrum::basic
