// What the `configure` scripts of bc, GSL and libgd would find, as far as the files in use ask.
#define HAVE_INLINE 1
#define HAVE_INTTYPES_H 1
#define HAVE_STDINT_H 1
#define HAVE_STDLIB_H 1
#define HAVE_STRING_H 1
#define RETURN_IF_NULL(x) if (!(x)) return;
