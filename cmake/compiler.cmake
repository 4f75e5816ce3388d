# The same bits everywhere: the compiler may not fuse a multiply with an add.
set(flags -ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow -Wno-psabi)
# GCC 12 warns falsely of overlapping copies inside std::string.
list(APPEND flags $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
if(RIPRAP_STRICT)
  list(APPEND flags -Werror)
endif()
if(RIPRAP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  list(APPEND flags ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
