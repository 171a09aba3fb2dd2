/// \file
/// Numbers as bytes, in blocks that each carry a checksum.

#ifndef ODEINT_PHASELAG_CHECKPOINT_SEALED_STREAM_HPP
#define ODEINT_PHASELAG_CHECKPOINT_SEALED_STREAM_HPP

// This is part of the checkpoint format: change it only with a new version and a migration.

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <boost/crc.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

[[noreturn]] inline void fail_damaged(const char* cause)
{
    fail<checkpoint_error>("the checkpoint is truncated or damaged: ", cause,
                           ". Use an earlier one.");
}

/// 380 bytes of data, then the CRC-32 of all the data so far. The size is a multiple of 3, so every
/// bit of its base64 form in a text archive counts.
using sealed_block = std::array<unsigned char, 384>;

/// Saves or loads, so that one list of an object's members serves both. An object takes part
/// through a member transfer(stream). No byte is used before its block has been verified.
template <bool Loading>
class sealed_stream
{
public:
    static constexpr bool loading = Loading;

    /// exchange(block) writes a block to the archive, or reads the next one.
    explicit sealed_stream(std::function<void(sealed_block&)> exchange)
        : m_exchange(std::move(exchange))
    {
    }

    template <class... T>
    void operator()(T&... values)
    {
        (item(values), ...);
    }

    template <class T>
    void row(T* values, std::size_t count)
    {
        for (std::size_t i = 0; i < count; ++i)
            item(values[i]);
    }

    /// Saves `own`, or loads what was saved in its place.
    std::int64_t exchange(std::int64_t own)
    {
        item(own);
        return own;
    }

    /// Transfers `count` values. The list grows as they are read, so a wrong count takes no memory.
    template <class List>
    void list(List& values, std::size_t count)
    {
        if (!Loading)
            return row(values.data(), count);
        for (values.clear(); values.size() < count;)
            item(values.emplace_back());
    }

    /// Saves whether an object is there, or makes it if it was.
    template <class T>
    bool present(copying_ptr<T>& object)
    {
        const bool is_there = exchange(object ? 1 : 0) != 0;
        if (Loading)
            object.reset(is_there ? new T() : nullptr);
        return is_there;
    }

    static void require(bool is_consistent)
    {
        if (Loading && !is_consistent)
            fail_damaged("its values are not consistent");
    }

    /// The number of bytes so far.
    std::size_t size() const { return m_size; }

    /// Reads past some bytes.
    void skip(std::size_t count)
    {
        for (unsigned char unused = 0; count > 0; --count)
            byte(unused);
    }

    /// Writes the last block.
    void finish()
    {
        while (!Loading && m_used != 0) {
            unsigned char padding = 0;
            byte(padding);
        }
    }

private:
    static constexpr std::size_t payload = sizeof(sealed_block) - 4;

    /// The last bytes of the block, as they should be.
    std::array<unsigned char, 4> seal()
    {
        m_crc.process_bytes(m_block.data(), payload);
        const std::uint32_t sum = m_crc.checksum();
        std::array<unsigned char, 4> bytes{};
        for (std::size_t i = 0; i < bytes.size(); ++i)
            bytes[i] = static_cast<unsigned char>(sum >> (8 * i));
        return bytes;
    }

    void byte(unsigned char& value)
    {
        if (Loading && m_used == 0) {
            m_exchange(m_block);
            if (std::memcmp(seal().data(), m_block.data() + payload, 4) != 0)
                fail_damaged("its checksum is wrong");
        }
        if (Loading)
            value = m_block[m_used];
        else
            m_block[m_used] = value;
        m_used = ++m_size % payload;
        if (!Loading && m_used == 0) {
            std::memcpy(m_block.data() + payload, seal().data(), 4);
            m_exchange(m_block);
        }
    }

    /// The lowest byte comes first.
    template <class Unsigned>
    void bytes(Unsigned& value)
    {
        Unsigned result = 0;
        for (std::size_t i = 0; i < sizeof value; ++i) {
            auto part = static_cast<unsigned char>(value >> (8 * i));
            byte(part);
            result |= static_cast<Unsigned>(part) << (8 * i);
        }
        value = result;
    }

    template <class T>
    void item(T& value)
    {
        if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
            auto bits = static_cast<std::uint64_t>(value);
            bytes(bits);
            if (Loading)
                value = static_cast<T>(bits);
        } else if constexpr (std::is_same_v<T, float> || std::is_same_v<T, double>) {
            std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t> bits = 0;
            std::memcpy(&bits, &value, sizeof bits);
            bytes(bits);
            if (Loading)
                std::memcpy(&value, &bits, sizeof bits);
        } else if constexpr (is_real_v<T>) {
            decimal(value);
        } else {
            value.transfer(*this);
        }
    }

    /// Other real types have no portable bits, and are stored as all their digits.
    template <class T>
    void decimal(T& value)
    {
        std::stringstream text;
        text.imbue(std::locale::classic());
        text.precision(std::numeric_limits<T>::max_digits10);
        if (!Loading)
            text << std::scientific << value;
        std::string digits = text.str();
        const auto count =
            static_cast<std::size_t>(exchange(static_cast<std::int64_t>(digits.size())));
        for (std::size_t i = 0; i < count; ++i) {
            digits.resize((std::max)(digits.size(), i + 1));
            byte(reinterpret_cast<unsigned char&>(digits[i]));
        }
        if (!Loading)
            return;
        // A stream writes these words, but does not read them.
        const bool is_infinite = digits.find("inf") != std::string::npos;
        if (is_infinite || digits.find("nan") != std::string::npos) {
            value = is_infinite ? std::numeric_limits<T>::infinity()
                                : std::numeric_limits<T>::quiet_NaN();
            value = digits[0] == '-' ? T(-value) : value;
        } else {
            text.str(digits);
            require(static_cast<bool>(text >> value));
        }
    }

    template <class T, class Allocator>
    void item(std::vector<T, Allocator>& values)
    {
        list(values, static_cast<std::size_t>(exchange(static_cast<std::int64_t>(values.size()))));
    }

    template <class T, std::size_t N>
    void item(std::array<T, N>& values)
    {
        row(values.data(), N);
    }

    std::function<void(sealed_block&)> m_exchange;
    sealed_block m_block{};
    std::size_t m_size = 0;
    std::size_t m_used = 0;
    boost::crc_32_type m_crc;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CHECKPOINT_SEALED_STREAM_HPP
