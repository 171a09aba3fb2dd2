// A program of its own: because it serializes a pointer to a stepper, Boost.Serialization tracks
// every object of that type.

#include "support/checkpoint.hpp"
#include "support/common.hpp"
#include "support/stored_runs.hpp"
#include "support/table.hpp"

#include <boost/serialization/unique_ptr.hpp>

BOOST_AUTO_TEST_CASE_TEMPLATE(steppers_open_whether_or_not_their_writer_tracked_them, Format,
                              formats)
{
    for (const std::string name : {"tracked", "untracked"}) {
        std::ifstream file(data_path("checkpoints_v1/" + name + Format::extension),
                           std::ios::binary);
        typename Format::in archive(file);
        auto stepper = std::make_unique<stored::flat>();
        archive >> boost::make_nvp("stepper", *stepper);
        BOOST_TEST(stepper->is_initialized());

        std::unique_ptr<stored::flat> copy;
        load<typename Format::in>(save<typename Format::out>(stepper), copy);
        BOOST_TEST((save(*copy) == save(*stepper)));
    }
}

BOOST_AUTO_TEST_CASE(version_2_opens_too)
{
    std::ifstream file(data_path("checkpoints_v2/constant.txt"));
    boost::archive::text_iarchive archive(file);
    stored::flat stepper;
    archive >> stepper;
    BOOST_TEST(stepper.frequency() == 1);
}
