// Command capi is the C library; sivf.h is its manual. Build it with "make lib".
package main

func main() {}
