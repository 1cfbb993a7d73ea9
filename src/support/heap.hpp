#pragma once

namespace amphib {

/// Has the first part of the heap take huge pages and keep what is freed. A short run would otherwise spend a
/// tenth of its time on page faults. It is for a program to call, once, and not for a library.
void speed_up_heap();

}  // namespace amphib
