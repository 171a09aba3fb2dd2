/// \file
/// How a state type is built from real numbers.

#ifndef ODEINT_PHASELAG_STATE_STRUCTURE_HPP
#define ODEINT_PHASELAG_STATE_STRUCTURE_HPP

#include <odeint_phaselag/util/real.hpp>

#include <boost/type_traits/is_complex.hpp>
#include <boost/type_traits/is_detected.hpp>

#include <cstddef>
#include <iterator>
#include <tuple>
#include <type_traits>
#include <utility>

namespace boost::numeric::ublas {
struct row_major_tag;
}

namespace boost::numeric::odeint {
template <class T>
struct openmp_state;
}

namespace odeint_phaselag::detail {

namespace member {

template <class T>
using data = std::enable_if_t<
    std::is_same_v<std::decay_t<decltype(*std::declval<T&>().data())>, typename T::value_type>,
    decltype(std::declval<T&>().size())>;
template <class T>
using ublas_storage =
    std::enable_if_t<std::is_same_v<typename T::array_type::value_type, typename T::value_type>,
                     decltype(std::declval<T&>().data()[0])>;
template <class T>
using eigen_plain = typename T::PlainObject;
template <class T>
using eigen_size = std::enable_if_t<(T::SizeAtCompileTime > 0)>;
template <class T>
using tuple_size = decltype(std::tuple_size<T>::value);
template <class T>
using static_size = decltype(T::static_size);
template <class T>
using begin = decltype(*std::begin(std::declval<T&>()));
template <class T>
using index = decltype(std::declval<T&>()[0]);
template <class T>
using size = decltype(std::declval<T&>().size());
template <class T>
using dim = decltype(T::dim);
template <class T>
using parts = decltype(T(std::declval<T&>().real(), std::declval<T&>().imag()));
template <class T>
using value_type = typename T::value_type;
template <class T>
using ublas_orientation = typename T::orientation_category;

template <class T>
using openmp_parts = std::enable_if_t<
    std::is_same_v<T, boost::numeric::odeint::openmp_state<typename T::value_type::value_type>>>;
} // namespace member

template <template <class> class Member, class T>
inline constexpr bool has = boost::is_detected_v<Member, std::remove_const_t<T>>;

enum class shape
{
    real,
    complex,
    /// Elements in one piece of memory.
    block,
    /// An Eigen view, which may have strides.
    grid,
    range,
    indexed,
    /// Nothing to go by but its arithmetic, like a struct {x, y, z}.
    opaque
};

template <class Qualified>
constexpr shape shape_of()
{
    using T = std::remove_const_t<Qualified>;
    if constexpr (has<member::eigen_plain, T>)
        return std::is_same_v<T, typename T::PlainObject> ? shape::block : shape::grid;
    else if constexpr (has<member::data, T> || has<member::ublas_storage, T>)
        return shape::block;
    else if constexpr (std::is_array_v<T> || has<member::begin, T>)
        return shape::range;
    else if constexpr (has<member::index, T> &&
                       (has<member::size, T> ||
                        (has<member::dim, T> && !std::is_trivially_destructible_v<T>)))
        return shape::indexed;
    else if constexpr (is_real_v<T>)
        return shape::real;
    else if constexpr (has<member::parts, T>)
        return shape::complex;
    else
        return shape::opaque;
}

template <class T>
struct type_is
{
    using type = T;
};

template <class T>
constexpr auto find_element()
{
    if constexpr (shape_of<T>() == shape::range)
        return type_is<std::remove_cv_t<std::remove_reference_t<member::begin<T>>>>();
    else if constexpr (shape_of<T>() == shape::indexed)
        return type_is<std::decay_t<member::index<T>>>();
    else
        return type_is<std::remove_cv_t<typename T::value_type>>();
}

/// The elements of a container, or the parts of a complex number.
template <class T>
using inner_t = typename decltype(find_element<std::remove_const_t<T>>())::type;

template <class T, class Fallback>
constexpr auto find_scalar()
{
    if constexpr (shape_of<T>() == shape::real)
        return type_is<std::remove_const_t<T>>();
    else if constexpr (shape_of<T>() != shape::opaque || has<member::value_type, T>)
        return find_scalar<inner_t<T>, Fallback>();
    else
        return type_is<Fallback>();
}

/// The real type at the bottom of T; `Fallback` if T does not tell.
template <class T, class Fallback>
using scalar_t = typename decltype(find_scalar<T, Fallback>())::type;

/// An opaque type that can be nothing but some reals in a row. Its arithmetic is tested to confirm
/// that: see state/access.hpp.
template <class T, class Real>
inline constexpr bool is_bundle_v =
    (shape_of<T>() == shape::opaque) && std::is_class_v<T>&& std::is_trivially_destructible_v<T> &&
    !std::is_polymorphic_v<T> && std::is_floating_point_v<Real> && sizeof(T) % sizeof(Real) == 0;

/// How many reals make up the whole memory of a T, in order; 0 if it is not like that.
template <class Qualified, class Real>
constexpr std::size_t packed_size()
{
    using T = std::remove_const_t<Qualified>;
    std::size_t count = 0;
    if constexpr (std::is_same_v<T, Real>)
        count = 1;
    else if constexpr (is_bundle_v<T, Real>)
        count = sizeof(T) / sizeof(Real);
    else if constexpr (boost::is_complex<T>::value)
        count = 2 * packed_size<inner_t<T>, Real>();
    else if constexpr (shape_of<T>() != shape::block)
        count = 0;
    else if constexpr (has<member::eigen_size, T>)
        count = static_cast<std::size_t>(T::SizeAtCompileTime) * packed_size<inner_t<T>, Real>();
    else if constexpr (has<member::static_size, T>)
        count = T::static_size * packed_size<inner_t<T>, Real>();
    else if constexpr (has<member::tuple_size, T>)
        count = std::tuple_size_v<T> * packed_size<inner_t<T>, Real>();
    return count * sizeof(Real) == sizeof(T) ? count : 0;
}

/// The reals in each element of a container of points or complex numbers; otherwise 1.
template <class T, class Real>
constexpr std::size_t element_width()
{
    if constexpr (shape_of<T>() == shape::complex)
        return 2;
    else if constexpr (shape_of<T>() == shape::real || shape_of<T>() == shape::opaque)
        return 1;
    else if constexpr (packed_size<inner_t<T>, Real>() != 0)
        return packed_size<inner_t<T>, Real>();
    else
        return shape_of<inner_t<T>>() == shape::complex ? 2 : 1;
}

/// Whether all the reals of a T lie in one piece of memory.
template <class T, class Real>
constexpr bool is_contiguous()
{
    if constexpr (shape_of<T>() == shape::block)
        return packed_size<inner_t<T>, Real>() != 0;
    else
        return packed_size<T, Real>() != 0;
}

template <class T>
std::size_t element_count(const T& x)
{
    if constexpr (has<member::ublas_storage, T>)
        return x.data().size();
    else if constexpr (has<member::size, T>)
        return static_cast<std::size_t>(x.size());
    else
        return T::dim;
}

/// 1 for a matrix that is stored row by row, -1 for one stored column by column; otherwise 0.
template <class T>
constexpr int storage_order()
{
    if constexpr (has<member::eigen_plain, T>)
        return T::IsVectorAtCompileTime ? 0 : T::IsRowMajor ? 1 : -1;
    else if constexpr (has<member::ublas_orientation, T>)
        return std::is_same_v<typename T::orientation_category,
                              boost::numeric::ublas::row_major_tag>
                   ? 1
                   : -1;
    else if constexpr (shape_of<T>() == shape::block || shape_of<T>() == shape::range)
        return storage_order<inner_t<T>>();
    else
        return 0;
}

/// The rows of a matrix; otherwise 0.
template <class T>
std::size_t row_count([[maybe_unused]] const T& x)
{
    if constexpr (has<member::ublas_orientation, T>)
        return x.size1();
    else if constexpr (has<member::eigen_plain, T> && storage_order<T>() != 0)
        return static_cast<std::size_t>(x.rows());
    else
        return 0;
}

/// The first element of a block, which may be empty.
template <class T>
auto* first_element(T& x)
{
    if constexpr (has<member::ublas_storage, T>)
        return element_count(x) == 0 ? nullptr : &x.data()[0];
    else
        return x.data();
}

/// Calls `visit` on each real or opaque part of x, in a fixed order.
template <class T, class Visitor>
void for_each_leaf(T&& x, Visitor& visit)
{
    using type = std::remove_reference_t<T>;
    constexpr shape kind = shape_of<type>();
    if constexpr (kind == shape::block) {
        auto* first = first_element(x);
        for (std::size_t i = 0, count = element_count(x); i < count; ++i)
            for_each_leaf(first[i], visit);
    } else if constexpr (kind == shape::grid) {
        for (decltype(x.size()) outer = 0; outer < x.outerSize(); ++outer)
            for (decltype(x.size()) inner = 0; inner < x.innerSize(); ++inner)
                for_each_leaf(type::IsRowMajor ? x(outer, inner) : x(inner, outer), visit);
    } else if constexpr (kind == shape::range) {
        for (auto&& element : x)
            for_each_leaf(element, visit);
    } else if constexpr (kind == shape::indexed) {
        for (std::size_t i = 0, count = element_count(x); i < count; ++i)
            for_each_leaf(x[i], visit);
    } else if constexpr (kind == shape::complex) {
        inner_t<type> real = x.real();
        inner_t<type> imaginary = x.imag();
        visit(real);
        visit(imaginary);
        if constexpr (Visitor::writes)
            x = type(real, imaginary);
    } else {
        visit(x);
    }
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STATE_STRUCTURE_HPP
