/* Lets a plugin that was built with a new glibc load with 2.17, which clusters still have.
 * Later releases gave these functions new versions, but no new behaviour that the plugin needs. */
#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))
#include <sys/syscall.h>

#ifdef __x86_64__
#define FIRST_VERSION(name) __asm__(".symver " #name "," #name "@GLIBC_2.2.5")
#else
#define FIRST_VERSION(name) __asm__(".symver " #name "," #name "@GLIBC_2.17")
#endif

FIRST_VERSION(dladdr);
FIRST_VERSION(dlclose);
FIRST_VERSION(dlopen);
FIRST_VERSION(dlsym);
FIRST_VERSION(pthread_mutex_trylock);

/* fstat was no function of its own before 2.33. */
static inline int describe(int descriptor, struct stat *status) { return (int)syscall(SYS_fstat, descriptor, status); }
#else
static inline int describe(int descriptor, struct stat *status) { return fstat(descriptor, status); }
#endif
