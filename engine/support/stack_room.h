#pragma once

namespace plectrum {

// False once this thread has used most of its stack. What is left is still enough for any one
// thing that has a limit of its own, such as compiling the deepest of programs.
bool has_room_on_stack();

}  // namespace plectrum
