/// \file
/// Lets the copies of a stepper hand a history on to each other.

#ifndef ODEINT_PHASELAG_UTIL_SHARED_HISTORY_HPP
#define ODEINT_PHASELAG_UTIL_SHARED_HISTORY_HPP

#include <odeint_phaselag/util/pointers.hpp>

#include <boost/config.hpp>

#include <algorithm>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// odeint's integrate_const copies a controlled stepper for each output interval, and throws the
/// copy away. So a copy that has stepped leaves its history behind when it is destroyed, and the
/// next copy on the same thread can take it up. No history is ever changed by two copies.
template <class History>
class shared_history
{
public:
    shared_history() = default;
    shared_history(const shared_history& other) : m_own(other.m_own), m_store(other.m_store) {}

    shared_history& operator=(const shared_history& other)
    {
        if (this != &other) {
            m_own = other.m_own;
            m_store = other.m_store;
            m_has_stepped = false;
        }
        return *this;
    }

    ~shared_history()
    {
        if (m_has_stepped && m_store.use_count() > 1)
            m_store->leave(std::move(m_own));
    }

    /// Null if there is none.
    const History* get() const { return m_own.get(); }

    /// Forgets the history, and those that copies have left.
    void reset() { *this = shared_history(); }

    /// A history that only this object has: its own or else one that was left, if fits(history).
    template <class Fits>
    BOOST_FORCEINLINE History& acquire(const Fits& fits)
    {
        if (BOOST_UNLIKELY(!m_has_stepped || !is_sole_owner(m_own) || !fits(*m_own)))
            choose(fits);
        return *m_own;
    }

private:
    class store
    {
    public:
        std::shared_ptr<History> take()
        {
            const std::lock_guard<std::mutex> lock(m_mutex);
            // The place is made now, so that leave() need not allocate in a destructor.
            if (find() == m_left.end())
                m_left.emplace_back(std::this_thread::get_id(), nullptr);
            return std::move(find()->second);
        }

        void leave(std::shared_ptr<History> history)
        {
            const std::lock_guard<std::mutex> lock(m_mutex);
            if (const auto place = find(); place != m_left.end())
                place->second.swap(history);
        }

    private:
        using entry = std::pair<std::thread::id, std::shared_ptr<History>>;

        typename std::vector<entry>::iterator find()
        {
            return std::find_if(m_left.begin(), m_left.end(), [](const entry& each) {
                return each.first == std::this_thread::get_id();
            });
        }

        std::mutex m_mutex;
        std::vector<entry> m_left;
    };

    template <class Fits>
    BOOST_NOINLINE void choose(const Fits& fits)
    {
        std::shared_ptr<History> left = m_store->take();
        if (left && fits(*left) && !(m_own && fits(*m_own)))
            m_own = std::move(left);
        if (!is_sole_owner(m_own))
            m_own = m_own && fits(*m_own) ? std::make_shared<History>(*m_own)
                                          : std::make_shared<History>();
        m_has_stepped = true;
    }

    std::shared_ptr<History> m_own;
    std::shared_ptr<store> m_store = std::make_shared<store>();
    bool m_has_stepped = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_SHARED_HISTORY_HPP
