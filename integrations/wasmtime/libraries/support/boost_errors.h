// Where exceptions are off, Boost leaves these two functions to the program.
#pragma once
#include <boost/throw_exception.hpp>
#include <cstdlib>

void boost::throw_exception(const std::exception &) { abort(); }
void boost::throw_exception(const std::exception &, const boost::source_location &) { abort(); }
