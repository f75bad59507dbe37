package store

import "reflect"

// Handle lets packages sivf and corpus reach what the other's types hold, without
// exporting it to their users. A type embeds a Handle first, under a private name.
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

// HoldsDirectly reports whether a holder's type embeds the handle itself. A user's
// type that embeds that type is a holder too, but may have methods of its own.
func HoldsDirectly[T any](holder Holder[T]) bool {
	pointer := reflect.TypeOf(holder)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Struct {
		return false
	}
	return pointer.Elem().Field(0).Type == reflect.TypeFor[Handle[T]]()
}
