/// \file
/// SIMD loops: a kernel is written once and runs on packs of any width.

#ifndef ODEINT_PHASELAG_UTIL_LANES_HPP
#define ODEINT_PHASELAG_UTIL_LANES_HPP

// A kernel is a function object that handles the coordinates of one `lanes`. It returns nothing,
// or an array of packs, in which a negative number means as much as 0. The loop then returns the
// maximum of each. A kernel that declares `flags` returns differs(), and the loop a number that is
// not +0 if there was any difference.

#include <odeint_phaselag/util/buffer.hpp>
#include <odeint_phaselag/util/real.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// The distance between rows of `size` values. Long rows are an odd number of cache lines apart,
/// or a size that is a power of two would put all of them in the same cache sets. Rows of one
/// value are kept apart too, or the compiler packs their stores, and the next step waits for that.
constexpr std::size_t row_stride(std::size_t size)
{
    return size <= 2 ? 2 : size <= 4 ? 4 : ((size + 7) / 8 | 1) * 8;
}

inline namespace ODEINT_PHASELAG_INSTRUCTION_SET {

inline constexpr std::size_t register_bytes = ODEINT_PHASELAG_REGISTER_BYTES;

template <class Real>
inline constexpr std::size_t widest_lanes = register_bytes != 0 && (std::is_same_v<Real, double> ||
                                                                    std::is_same_v<Real, float>)
                                                ? register_bytes / sizeof(Real)
                                                : 1;

template <class To, class From>
BOOST_FORCEINLINE To bit_copy(const From& value)
{
    To result;
    std::memcpy(&result, &value, sizeof result);
    return result;
}

BOOST_FORCEINLINE std::uint32_t bits_of(float value)
{
    return bit_copy<std::uint32_t>(value);
}
BOOST_FORCEINLINE std::uint64_t bits_of(double value)
{
    return bit_copy<std::uint64_t>(value);
}

/// Whether a kernel that `flags` has found no difference.
template <class Real>
BOOST_FORCEINLINE bool is_clear(const std::array<Real, 1>& found)
{
    if constexpr (widest_lanes<Real> == 1)
        return found[0] == 0;
    else
        return bits_of(found[0]) == 0;
}

/// The widest pack that a row of `extent` values fills; 0 stands for any length.
template <class Real>
constexpr std::size_t widest_lanes_for(std::size_t extent)
{
    std::size_t width = widest_lanes<Real>;
    while (extent != 0 && width > extent)
        width /= 2;
    return width;
}

/// `Width` neighbouring coordinates, from `index` on. Explicit packs, unlike a plain loop, are
/// vectorised at -O2 too, and need no run-time tests that twenty rows do not overlap.
template <class Real, std::size_t Width>
struct lanes
#if defined(__GNUC__)
{
    // GCC drops a dependent attribute from an alias declaration.
    // NOLINTBEGIN(modernize-use-using)
    typedef Real pack __attribute__((vector_size(Width * sizeof(Real))));
    typedef pack unaligned_pack __attribute__((aligned(alignof(Real))));
    // NOLINTEND(modernize-use-using)

    BOOST_FORCEINLINE pack load(const Real* row) const
    {
        return *reinterpret_cast<const unaligned_pack*>(row + index);
    }

    BOOST_FORCEINLINE void store(Real* row, const pack& value) const
    {
        *reinterpret_cast<unaligned_pack*>(row + index) = value;
    }

    /// Loads the values one by one.
    BOOST_FORCEINLINE pack gather(const Real* row) const
    {
        return gather(row + index, std::make_index_sequence<Width>());
    }

    template <std::size_t... I>
    BOOST_FORCEINLINE static pack gather(const Real* first, std::index_sequence<I...> /*all*/)
    {
        return pack{first[I]...};
    }

    /// The same for a row of a history, which is padded with zeros to its row_stride().
    BOOST_FORCEINLINE pack load_padded(const Real* row) const { return load(row); }
    BOOST_FORCEINLINE void store_padded(Real* row, const pack& value) const { store(row, value); }

    /// Stores to a row that the pass does not read.
    BOOST_FORCEINLINE void overwrite(Real* row, const pack& value) const { store(row, value); }

    BOOST_FORCEINLINE static pack abs(const pack& x)
    {
        using bits = decltype(x < pack{});
        return reinterpret_cast<pack>(reinterpret_cast<bits>(x) & ~reinterpret_cast<bits>(-pack{}));
    }

    BOOST_FORCEINLINE static pack larger(const pack& a, const pack& b) { return a > b ? a : b; }
    BOOST_FORCEINLINE static pack smaller(const pack& a, const pack& b) { return a < b ? a : b; }

    /// x, or the largest finite number if x is NaN, which a maximum would otherwise drop.
    BOOST_FORCEINLINE static pack nan_to_max(const pack& x)
    {
        const pack most = pack{} + (std::numeric_limits<Real>::max)();
        return x < most ? x : most;
    }

    /// The bits in which a and b differ, and those that are set in either.
    BOOST_FORCEINLINE static pack differs(const pack& a, const pack& b)
    {
        using bits = decltype(a < b);
        return reinterpret_cast<pack>(reinterpret_cast<bits>(a) ^ reinterpret_cast<bits>(b));
    }

    BOOST_FORCEINLINE static pack either(const pack& a, const pack& b)
    {
        using bits = decltype(a < b);
        return reinterpret_cast<pack>(reinterpret_cast<bits>(a) | reinterpret_cast<bits>(b));
    }

    /// The two halves of a pack, combined by Rule::combine.
    template <class Rule, std::size_t... I>
    BOOST_FORCEINLINE static typename lanes<Real, Width / 2>::pack
    fold(const pack& x, std::index_sequence<I...> /*half*/)
    {
        using half = lanes<Real, Width / 2>;
        if constexpr (Width == 2) {
            return Rule::template combine<half>(x[0], x[1]);
        } else {
#if defined(__clang__) || __GNUC__ >= 12
            return Rule::template combine<half>(__builtin_shufflevector(x, x, I...),
                                                __builtin_shufflevector(x, x, (I + Width / 2)...));
#else
            return Rule::template combine<half>(typename half::pack{x[I]...},
                                                typename half::pack{x[I + Width / 2]...});
#endif
        }
    }

    std::size_t index;
}
#endif
;

template <class Real>
struct lanes<Real, 1>
{
    using pack = Real;

    BOOST_FORCEINLINE const Real& load(const Real* row) const { return row[index]; }
    BOOST_FORCEINLINE const Real& gather(const Real* row) const { return row[index]; }
    BOOST_FORCEINLINE void store(Real* row, const Real& value) const { row[index] = value; }
    BOOST_FORCEINLINE void overwrite(Real* row, const Real& value) const { row[index] = value; }
    BOOST_FORCEINLINE const Real& load_padded(const Real* row) const { return row[index]; }
    BOOST_FORCEINLINE void store_padded(Real* row, const Real& value) const { row[index] = value; }

    BOOST_FORCEINLINE static Real abs(const Real& x) { return magnitude<Real>(x); }
    BOOST_FORCEINLINE static Real larger(const Real& a, const Real& b) { return a > b ? a : b; }
    BOOST_FORCEINLINE static Real smaller(const Real& a, const Real& b) { return a < b ? a : b; }

    BOOST_FORCEINLINE static Real differs(const Real& a, const Real& b)
    {
        if constexpr (widest_lanes<Real> == 1)
            return a == b ? 0 : 1;
        else
            return bit_copy<Real>(bits_of(a) ^ bits_of(b));
    }

    BOOST_FORCEINLINE static Real either(const Real& a, const Real& b)
    {
        if constexpr (widest_lanes<Real> == 1)
            return larger(a, b);
        else
            return bit_copy<Real>(bits_of(a) | bits_of(b));
    }

    BOOST_FORCEINLINE static Real nan_to_max(const Real& x)
    {
        const Real most = (std::numeric_limits<Real>::max)();
        return x < most ? x : most;
    }

    std::size_t index;
};

/// The three coordinates of a point in space, in one pack of four.
template <class Real>
struct three_lanes : lanes<Real, 4>
{
    using pack = typename lanes<Real, 4>::pack;

    BOOST_FORCEINLINE pack load(const Real* row) const { return pack{row[0], row[1], row[2], 0}; }

    BOOST_FORCEINLINE void store(Real* row, const pack& value) const
    {
        lanes<Real, 2>{0}.store(row, typename lanes<Real, 2>::pack{value[0], value[1]});
        row[2] = value[2];
    }

    BOOST_FORCEINLINE void overwrite(Real* row, const pack& value) const { store(row, value); }
};

template <class Lanes>
using pack_t = typename Lanes::pack;

template <class Lanes, std::size_t Count>
using packs = std::array<pack_t<Lanes>, Count>;

template <class Result>
inline constexpr std::size_t result_count = std::tuple_size_v<Result>;

template <>
inline constexpr std::size_t result_count<void> = 0;

template <class Real, class Kernel>
inline constexpr std::size_t kernel_results =
    result_count<decltype(std::declval<const Kernel&>()(lanes<Real, 1>()))>;

/// What a loop returns: the maximum of each result of its kernel.
template <class Real, class Kernel>
using maxima = std::array<Real, kernel_results<Real, Kernel>>;

template <class Kernel, class = void>
struct reduction_of
{
    template <class Lanes>
    BOOST_FORCEINLINE static pack_t<Lanes> combine(const pack_t<Lanes>& a, const pack_t<Lanes>& b)
    {
        return Lanes::larger(a, b);
    }
};

template <class Kernel>
struct reduction_of<Kernel, std::enable_if_t<Kernel::flags>>
{
    template <class Lanes>
    BOOST_FORCEINLINE static pack_t<Lanes> combine(const pack_t<Lanes>& a, const pack_t<Lanes>& b)
    {
        return Lanes::either(a, b);
    }
};

/// Takes the results of one pack into `total`, or lets them replace it if it is `Empty`.
template <bool Empty, class Kernel, class Lanes, std::size_t Count>
BOOST_FORCEINLINE void apply_kernel(const Kernel& kernel, Lanes at, packs<Lanes, Count>& total)
{
    if constexpr (Count == 0) {
        kernel(at);
    } else if constexpr (Empty) {
        total = kernel(at);
    } else {
        const packs<Lanes, Count> results = kernel(at);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < Count; ++j)
            total[j] = reduction_of<Kernel>::template combine<Lanes>(results[j], total[j]);
    }
}

/// The `Extent` of a row of which nothing is left.
inline constexpr std::size_t used_up = ~std::size_t(0);

/// Applies `kernel` to [begin, end), widest packs first. `Extent` is the length, if that is known
/// at compile time, and otherwise 0. `total` holds the results so far, unless this is the `First`.
template <class Real, std::size_t Extent = 0, std::size_t Width = widest_lanes_for<Real>(Extent),
          bool First = true, class Kernel>
BOOST_FORCEINLINE maxima<Real, Kernel>
sweep(std::size_t begin, std::size_t end, const Kernel& kernel,
      packs<lanes<Real, Width>, kernel_results<Real, Kernel>> total = {})
{
    using lanes_type = lanes<Real, Width>;
    constexpr std::size_t count = kernel_results<Real, Kernel>;
    constexpr bool is_used_up = Extent == used_up;
    std::size_t stop = begin;
    if constexpr (Extent / Width == 1 || Extent / Width == 2) {
        // Without a loop, the addresses of all the rows need not be kept.
        apply_kernel<First, Kernel, lanes_type, count>(kernel, lanes_type{begin}, total);
        if constexpr (Extent / Width == 2)
            apply_kernel<false, Kernel, lanes_type, count>(kernel, lanes_type{begin + Width},
                                                           total);
        stop += Extent / Width * Width;
    } else if constexpr (Extent == 0 && !First) {
        if (end - begin >= Width) {
            apply_kernel<false, Kernel, lanes_type, count>(kernel, lanes_type{begin}, total);
            stop += Width;
        }
    } else if constexpr (Extent == 0 || (Extent >= Width && !is_used_up)) {
        stop += (Extent != 0 ? Extent : end - begin) / Width * Width;
        for (std::size_t i = begin; i < stop; i += Width)
            apply_kernel<false, Kernel, lanes_type, count>(kernel, lanes_type{i}, total);
    }
    if constexpr (Width == 1) {
        return total;
    } else {
        packs<lanes<Real, Width / 2>, count> folded{};
        if constexpr (count != 0) {
            ODEINT_PHASELAG_UNROLL
            for (std::size_t j = 0; j < count; ++j)
                folded[j] = lanes_type::template fold<reduction_of<Kernel>>(
                    total[j], std::make_index_sequence<Width / 2>());
        }
        constexpr std::size_t rest = Extent == 0                         ? 0
                                     : is_used_up || Extent % Width == 0 ? used_up
                                                                         : Extent % Width;
        return sweep<Real, rest, Width / 2, false>(stop, end, kernel, folded);
    }
}

/// sweep() over all of `Extent` coordinates.
template <class Real, std::size_t Extent, class Kernel>
BOOST_FORCEINLINE maxima<Real, Kernel> sweep_all(const Kernel& kernel)
{
    if constexpr (Extent == 3 && widest_lanes<Real> >= 4) {
        constexpr std::size_t count = kernel_results<Real, Kernel>;
        packs<lanes<Real, 4>, count> total{};
        apply_kernel<true, Kernel, three_lanes<Real>, count>(kernel, three_lanes<Real>{{0}}, total);
        return sweep<Real, used_up, 4, false>(Extent, Extent, kernel, total);
    } else {
        return sweep<Real, Extent>(0, Extent, kernel);
    }
}

} // namespace ODEINT_PHASELAG_INSTRUCTION_SET
} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_LANES_HPP
