// What is not a sound checkpoint for this stepper is refused at the load, and changes nothing.

#include "support/checkpoint.hpp"
#include "support/reference.hpp"

#include <boost/mpl/list.hpp>

#include <locale>

namespace {

struct damage_fixture
{
    damage_fixture() { odeint::integrate_n_steps(std::ref(stepper), forced, x, 0.0, 0.125, 20); }

    /// A load of `text` is refused, and the stepper goes on as if nothing had happened.
    void check_refused(const std::string& text, std::initializer_list<const char*> words)
    {
        stepper2 target = stepper;
        check_refusal<pl::checkpoint_error>([&] { load(text, target); }, words);
        BOOST_TEST((save(target) == save(stepper)));
    }

    /// Whether a stepper, a state and a count load from `text`. They are then right, and otherwise
    /// untouched.
    template <class Format>
    bool opens(const std::string& text)
    {
        stepper2 target;
        state2 y = {7, 7};
        long count = 7;
        auto all = pl::checkpoint(target, y, count);
        try {
            load<typename Format::in>(text, all);
        } catch (const std::exception&) {
            // The archive itself may refuse its own header or trailer.
            BOOST_TEST(
                (target.is_initialized() ? y == x && count == 1000 : y[0] == 7 && count == 7));
            return false;
        }
        BOOST_TEST((y == x && count == 1000 && save(target) == save(stepper)));
        return true;
    }

    template <class Format>
    std::string whole_checkpoint()
    {
        const long count = 1000;
        return save<typename Format::out>(pl::checkpoint(stepper, x, count));
    }

    stepper2 stepper{1.0};
    state2 x = forced_solution(0);
};

struct comma_decimal : std::numpunct<char>
{
    char do_decimal_point() const override { return ','; }
};

struct grouped_thousands : comma_decimal
{
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(damage, damage_fixture)

BOOST_AUTO_TEST_CASE(every_truncation_is_refused)
{
    const std::string text = save(stepper);
    for (std::size_t size = text.find("archive") + 11; size + 1 < text.size(); ++size)
        check_refused(text.substr(0, size), {"truncated"});
}

// A cut or changed XML trailer makes the archive's own destructor throw, so XML is in round_trip.
using robust_formats = boost::mpl::list<text_format, binary_format>;

BOOST_AUTO_TEST_CASE_TEMPLATE(the_state_and_the_time_are_protected_too, Format, robust_formats)
{
    const std::string text = whole_checkpoint<Format>();
    BOOST_TEST(opens<Format>(text));
    for (std::size_t cut = 2; cut < 40; ++cut)
        BOOST_TEST(!opens<Format>(text.substr(0, text.size() - cut)));

    // The archive's own header, and then every byte of ours.
    std::size_t refused = 0;
    const std::size_t first = save<typename Format::out>(false).size() - 1;
    for (std::size_t i = first; i < text.size(); ++i) {
        std::string changed = text;
        changed[i] = text[i] == '7' ? '8' : '7';
        refused += opens<Format>(changed) ? 0 : 1;
    }
    BOOST_TEST(refused + 4 > text.size() - first);
}

BOOST_AUTO_TEST_CASE(a_changed_digit_in_xml_is_refused)
{
    const std::string text = whole_checkpoint<xml_format>();
    BOOST_TEST(opens<xml_format>(text));
    for (std::size_t i = text.find("<format_version>"); i < text.size(); ++i)
        if (std::isdigit(text[i]) != 0) {
            std::string changed = text;
            changed[i] = text[i] == '7' ? '8' : '7';
            BOOST_TEST(!opens<xml_format>(changed));
        }
}

BOOST_AUTO_TEST_CASE(another_stepper_is_refused)
{
    check_refused(save(pl::phase_fitted8_d2<state2>()), {"another method"});
    check_refused(save(pl::symmetric_multistep<pl::family::hairer_lubich8, 4, state2>()),
                  {"another method"});
    check_refused(save(pl::symmetric_multistep<pl::family::quinlan_tremaine10, 4, state2>()),
                  {"another method"});
    check_refused(save(pl::phase_fitted8_d3<std::array<float, 2>>()), {"another precision"});
    check_refused(save(pl::partitioned::phase_fitted8_d3<double>()), {"another kind of state"});
    check_refused(save(automatic()), {"another kind of stepper"});
    check_refused(save(stepper2([](double) { return 1.0; })), {"callable"});
    check_refused(save(42), {"no checkpoint"});
    check_refused(whole_checkpoint<text_format>(), {"same expression"});
}

BOOST_AUTO_TEST_CASE(another_size_is_refused)
{
    for (const std::size_t size : {6U, 12U}) {
        vec_stepper other(1.0);
        vec y(size, 1.0);
        odeint::integrate_n_steps(std::ref(other), oscillator, y, 0.0, 0.125, 20);
        check_refused(save(other), {"values", "has 2"});

        vec shorter(2);
        auto target = pl::checkpoint(other, shorter);
        const std::string text = save(pl::checkpoint(other, y));
        check_refusal<pl::checkpoint_error>([&] { load(text, target); }, {"size"});
    }
}

BOOST_AUTO_TEST_CASE(a_newer_format_is_refused)
{
    std::string text = save(stepper);
    text[text.find("947 3") + 4] = '4';
    check_refused(text, {"version 4", "newer"});
}

BOOST_AUTO_TEST_CASE(a_text_from_another_locale_opens)
{
    const auto saved_with = [&](std::numpunct<char>* punctuation) {
        const std::locale before =
            std::locale::global(std::locale(std::locale::classic(), punctuation));
        std::string text = whole_checkpoint<text_format>();
        BOOST_TEST(opens<text_format>(text));
        std::locale::global(before);
        return text;
    };
    BOOST_TEST(opens<text_format>(saved_with(new comma_decimal)));
    BOOST_TEST(opens<text_format>(saved_with(new grouped_thousands)));
}

BOOST_AUTO_TEST_CASE(a_length_takes_no_memory_before_its_values_are_read)
{
    // One block with a right checksum, in which a list claims 10^12 values.
    pl::detail::sealed_block stored{};
    pl::detail::sealed_stream<false> out([&](pl::detail::sealed_block& block) { stored = block; });
    out.exchange(1000000000000);
    out.finish();
    pl::detail::sealed_stream<true> in([&](pl::detail::sealed_block& block) { block = stored; });
    vec list;
    check_refusal<pl::checkpoint_error>([&] { in(list); }, {"damaged"});
    BOOST_TEST(list.capacity() < 100U);
}

BOOST_AUTO_TEST_SUITE_END()
