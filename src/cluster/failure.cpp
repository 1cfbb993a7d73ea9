#include "cluster/failure.hpp"

#include <new>

#include "amphib/error.hpp"
#include "options/option.hpp"

namespace amphib {

Failure Failure::of(const std::function<void()>& work) {
  try {
    work();
    return {};
  } catch (const InputError& error) {
    return {Kind::input, error.message()};
  } catch (const Interrupted& error) {
    return {Kind::interrupted, error.message()};
  } catch (const Error& error) {
    return {Kind::run, error.message()};
  } catch (const std::bad_alloc&) {
    return {Kind::run, kOutOfMemory};
  } catch (const std::exception& error) {
    return {Kind::run, error.what()};
  }
}

void Failure::throw_if_happened() const {
  if (kind == Kind::input) throw InputError(message);
  if (kind == Kind::interrupted) throw Interrupted(message);
  if (kind == Kind::run) throw RunError(message);
}

}  // namespace amphib
