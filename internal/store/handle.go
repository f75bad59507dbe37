package store

import "reflect"

// Handle lets packages sivf and corpus reach what the other's types hold, without
// exporting it to their users. A type embeds a Handle under a private name.
type Handle[T any] struct{ content *T }

// Holder is a pointer to a type that embeds a Handle.
type Holder[T any] interface{ open() *T }

// Hold returns a handle to content.
func Hold[T any](content *T) Handle[T] { return Handle[T]{content} }

func (h *Handle[T]) open() *T { return h.content }

// Open returns what a holder holds, or nil if it is nil or empty.
func Open[T any](holder Holder[T]) *T {
	if value := reflect.ValueOf(holder); value.Kind() == reflect.Pointer && value.IsNil() {
		return nil
	}
	return holder.open()
}
