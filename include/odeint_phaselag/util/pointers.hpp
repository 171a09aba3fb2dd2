/// \file
/// Owning pointers that differ in what a copy means.

#ifndef ODEINT_PHASELAG_UTIL_POINTERS_HPP
#define ODEINT_PHASELAG_UTIL_POINTERS_HPP

#include <atomic>
#include <memory>
#include <utility>

namespace odeint_phaselag::detail {

/// A copy holds a copy of the object.
template <class T>
struct copying_ptr : std::unique_ptr<T>
{
    using std::unique_ptr<T>::unique_ptr;
    copying_ptr() = default;
    copying_ptr(const copying_ptr& other) : std::unique_ptr<T>(other ? new T(*other) : nullptr) {}
    copying_ptr(copying_ptr&&) noexcept = default;
    copying_ptr& operator=(copying_ptr other) noexcept
    {
        this->swap(other);
        return *this;
    }
    ~copying_ptr() = default;
};

/// A copy is null. For an object that is made again when it is needed.
template <class T>
struct cache_ptr : std::unique_ptr<T>
{
    cache_ptr() = default;
    cache_ptr(const cache_ptr& /*other*/) : std::unique_ptr<T>() {}
    cache_ptr(cache_ptr&&) noexcept = default;
    cache_ptr& operator=(cache_ptr other) noexcept
    {
        this->swap(other);
        return *this;
    }
    ~cache_ptr() = default;
};

/// Whether an object may be changed, because no other pointer shares it.
template <class T>
bool is_sole_owner(const std::shared_ptr<T>& pointer)
{
    if (pointer.use_count() != 1)
        return false;
    // Another thread may have read the object just before it let go.
    std::atomic_thread_fence(std::memory_order_acquire);
    return true;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_POINTERS_HPP
