// Archives in strings.

#ifndef ODEINT_PHASELAG_TEST_CHECKPOINT_HPP
#define ODEINT_PHASELAG_TEST_CHECKPOINT_HPP

#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>

#include <sstream>
#include <string>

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
