package memory

import (
	"math/bits"
	"net/url"
	"reflect"
	"time"
)

const (
	mapHeader = 48
	// groupSlots is the size of the smallest map. Larger ones double when seven eighths are taken.
	groupSlots = 8
	stringSize = 16
	sliceSize  = 24
	// maxPointers ends a cycle. What is kept has chains of about five.
	maxPointers = 12
)

var (
	timeType   = reflect.TypeFor[time.Time]()
	paramsType = reflect.TypeFor[url.Values]()
)

// Weigh estimates the heap that a value keeps alive, itself included. What it shares with other
// values counts in full. A string counts by its length, so it must not be a part of a longer one.
func Weigh[T any](value *T) Size { return referred(reflect.ValueOf(value), 0) }

// OfText is Weigh for the bytes of a string.
func OfText(text string) Size { return allocation(len(text)) }

// OfParams is Weigh for parameters, which are common enough to spare them reflection.
func OfParams(params url.Values) Size {
	if params == nil {
		return 0
	}
	size := table(len(params), stringSize+sliceSize)
	for name, values := range params {
		size += OfText(name) + allocation(cap(values)*stringSize)
		for _, value := range values {
			size += OfText(value)
		}
	}
	return size
}

// referred weighs what a value points to.
func referred(v reflect.Value, pointers int) (size Size) {
	switch v.Kind() {
	case reflect.String:
		return allocation(v.Len())
	case reflect.Pointer:
		if !v.IsNil() && pointers < maxPointers {
			return allocation(int(v.Type().Elem().Size())) + referred(v.Elem(), pointers+1)
		}
	case reflect.Interface:
		if !v.IsNil() {
			return allocation(int(v.Elem().Type().Size())) + referred(v.Elem(), pointers)
		}
	case reflect.Struct:
		if v.Type() == timeType {
			return 0 // all times share their zones
		}
		for i := range v.NumField() {
			size += referred(v.Field(i), pointers)
		}
	case reflect.Slice:
		return allocation(v.Cap()*int(v.Type().Elem().Size())) + items(v, pointers)
	case reflect.Map:
		return entries(v, pointers)
	default:
	}
	return size
}

func items(list reflect.Value, pointers int) (size Size) {
	if list.Type().Elem().Kind() <= reflect.Complex128 {
		return 0 // numbers point to nothing
	}
	for i := range list.Len() {
		size += referred(list.Index(i), pointers)
	}
	return size
}

func entries(m reflect.Value, pointers int) Size {
	switch {
	case m.IsNil():
		return 0
	case m.Type() == paramsType && m.CanInterface():
		return OfParams(m.Interface().(url.Values))
	}
	size := table(m.Len(), int(m.Type().Key().Size()+m.Type().Elem().Size()))
	for each := m.MapRange(); each.Next(); {
		size += referred(each.Key(), pointers) + referred(each.Value(), pointers)
	}
	return size
}

// table is the size of a map without what its keys and values point to.
func table(length, slotSize int) Size {
	slots := groupSlots
	if length > groupSlots {
		slots = 1 << bits.Len(uint(length*8/7))
	}
	return mapHeader + allocation(slots*(slotSize+1))
}

// allocation rounds up about as the allocator does: to a size class, or to whole pages.
func allocation(bytes int) Size {
	const word, largestClass, page = 16, 32 << 10, 8 << 10
	switch {
	case bytes > largestClass:
		return Size((bytes + page - 1) / page * page)
	case bytes > 16*word:
		return Size(bytes + bytes/8)
	default:
		return Size((bytes + word - 1) / word * word)
	}
}
