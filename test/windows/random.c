/* Wine 8 lacks bcryptprimitives.dll, of which Go needs one function. The tests under wine use this in its place. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, (ULONG)size); }
