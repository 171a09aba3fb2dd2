// Archives in strings.

#ifndef ODEINT_PHASELAG_TEST_CHECKPOINT_HPP
#define ODEINT_PHASELAG_TEST_CHECKPOINT_HPP

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>
#include <boost/archive/xml_iarchive.hpp>
#include <boost/archive/xml_oarchive.hpp>

#include <sstream>
#include <string>
#include <tuple>

struct text_format
{
    using in = boost::archive::text_iarchive;
    using out = boost::archive::text_oarchive;
    static constexpr const char* extension = ".txt";
};

struct binary_format
{
    using in = boost::archive::binary_iarchive;
    using out = boost::archive::binary_oarchive;
    static constexpr const char* extension = ".bin";
};

struct xml_format
{
    using in = boost::archive::xml_iarchive;
    using out = boost::archive::xml_oarchive;
    static constexpr const char* extension = ".xml";
};

using formats = std::tuple<text_format, binary_format, xml_format>;

template <class Archive = boost::archive::text_oarchive, class T>
std::string save(const T& object)
{
    std::ostringstream stream;
    Archive(stream) << boost::make_nvp("stepper", object);
    return stream.str();
}

template <class Archive = boost::archive::text_iarchive, class T>
void load(const std::string& text, T& object)
{
    std::istringstream stream(text);
    Archive(stream) >> boost::make_nvp("stepper", object);
}

#endif
