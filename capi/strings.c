/* This file lets Go read Python's strings where they lie. Copying them would take about as long as counting their words. */

#include <stddef.h>

/* python has the parts of Python's C API that are needed here. Python passes them, so the library need not link to it. */
struct python {
	void *string_type;                                                /* PyUnicode_Type */
	void *(*get_item)(void *list, ptrdiff_t at);                      /* PyList_GetItem */
	int (*is_instance)(void *object, void *type);                     /* PyObject_IsInstance */
	const char *(*from_string)(void *string, size_t *size);           /* PyUnicode_AsUTF8AndSize */
	int (*from_bytes)(void *bytes, const char **start, size_t *size); /* PyBytes_AsStringAndSize */
};

/* sivf_python_locate finds the UTF-8 of each item of a list, which is a string or bytes.
   The caller must hold Python's lock. A failure leaves Python's exception set. */
void sivf_python_locate(const struct python *api, void *list, ptrdiff_t count, const char **starts, size_t *sizes) {
	for (ptrdiff_t at = 0; at < count; at++) {
		void *item = api->get_item(list, at);
		if (item == NULL) return;
		if (api->is_instance(item, api->string_type) == 1) {
			starts[at] = api->from_string(item, &sizes[at]);
			if (starts[at] == NULL) return;
		} else if (api->from_bytes(item, &starts[at], &sizes[at]) != 0) {
			return;
		}
	}
}
