// Package pbjson writes the protocol's models and sets as JSON, and reads them back.
//
// The standard mapping would show arrays of floats as base64, and does not
// promise the same bytes twice. Here keys are field names, in the order of the
// .proto file; fields that are zero or empty are left out; floats are written
// with the fewest digits that read back exactly, or as "inf", "-inf" and "nan";
// and operations go by their lower-case names. Saved runs hold this form, so it
// may gain fields but never change.
package pbjson

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/dcl-project/dcl/sdk/internal/packed"
)

const enumPrefix = "OP_"

// Marshal returns the JSON of m, whose arrays of floats must be whole.
func Marshal(m proto.Message) []byte { return appendMessage(nil, m.ProtoReflect()) }

func appendMessage(out []byte, m protoreflect.Message) []byte {
	out = append(out, '{')
	empty := len(out)
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		if !m.Has(field) {
			continue
		}
		if len(out) > empty {
			out = append(out, ',')
		}
		out = append(strconv.AppendQuote(out, string(field.Name())), ':')
		if value := m.Get(field); field.IsList() {
			list := value.List()
			out = appendArray(out, list.Len(), func(out []byte, k int) []byte { return appendValue(out, field, list.Get(k)) })
		} else {
			out = appendValue(out, field, value)
		}
	}
	return append(out, '}')
}

func appendArray(out []byte, n int, item func(out []byte, k int) []byte) []byte {
	out = append(out, '[')
	for k := range n {
		if k > 0 {
			out = append(out, ',')
		}
		out = item(out, k)
	}
	return append(out, ']')
}

func appendValue(out []byte, field protoreflect.FieldDescriptor, value protoreflect.Value) []byte {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return appendMessage(out, value.Message())
	case protoreflect.BytesKind:
		floats, _ := packed.Floats(value.Bytes())
		return appendArray(out, len(floats), func(out []byte, k int) []byte { return appendFloat(out, floats[k]) })
	case protoreflect.DoubleKind:
		return appendFloat(out, value.Float())
	case protoreflect.EnumKind:
		name := field.Enum().Values().ByNumber(value.Enum()).Name()
		return strconv.AppendQuote(out, strings.ToLower(strings.TrimPrefix(string(name), enumPrefix)))
	case protoreflect.Int32Kind, protoreflect.Sfixed32Kind:
		return strconv.AppendInt(out, value.Int(), 10)
	case protoreflect.BoolKind:
		return strconv.AppendBool(out, value.Bool())
	}
	text, _ := json.Marshal(value.String()) // A string always has a JSON form.
	return append(out, text...)
}

func appendFloat(out []byte, v float64) []byte {
	switch {
	case math.IsNaN(v):
		return append(out, `"nan"`...)
	case math.IsInf(v, 1):
		return append(out, `"inf"`...)
	case math.IsInf(v, -1):
		return append(out, `"-inf"`...)
	}
	return strconv.AppendFloat(out, v, 'g', -1, 64)
}

// Unmarshal fills m from JSON. It refuses keys that it does not know.
func Unmarshal(data []byte, m proto.Message) error { return readMessage(data, m.ProtoReflect()) }

func readMessage(data []byte, m protoreflect.Message) error {
	var object map[string]json.RawMessage
	if err := json.Unmarshal(data, &object); err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		field := m.Descriptor().Fields().ByName(protoreflect.Name(key))
		if field == nil {
			return fmt.Errorf("unknown key %q", key)
		}
		if err := readField(object[key], m, field); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

func readField(data []byte, m protoreflect.Message, field protoreflect.FieldDescriptor) error {
	if !field.IsList() {
		value, err := readValue(data, field, m.NewField(field))
		if err == nil {
			m.Set(field, value)
		}
		return err
	}
	var items []json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return err
	}
	list := m.Mutable(field).List()
	for _, item := range items {
		value, err := readValue(item, field, list.NewElement())
		if err != nil {
			return err
		}
		list.Append(value)
	}
	return nil
}

// readValue reads one value of the field's kind. A message is read into blank.
func readValue(data []byte, field protoreflect.FieldDescriptor, blank protoreflect.Value) (protoreflect.Value, error) {
	switch field.Kind() {
	case protoreflect.MessageKind:
		return blank, readMessage(data, blank.Message())
	case protoreflect.BytesKind:
		var numbers []number
		err := json.Unmarshal(data, &numbers)
		floats := make([]float64, len(numbers))
		for i, v := range numbers {
			floats[i] = float64(v)
		}
		return protoreflect.ValueOfBytes(packed.Bytes(floats)), err
	case protoreflect.DoubleKind:
		var v number
		err := v.UnmarshalJSON(data)
		return protoreflect.ValueOfFloat64(float64(v)), err
	case protoreflect.Int32Kind, protoreflect.Sfixed32Kind:
		v, err := strconv.ParseInt(string(data), 10, 32)
		return protoreflect.ValueOfInt32(int32(v)), err
	case protoreflect.BoolKind:
		var v bool
		err := json.Unmarshal(data, &v)
		return protoreflect.ValueOfBool(v), err
	}
	var text string
	if err := json.Unmarshal(data, &text); err != nil || field.Kind() == protoreflect.StringKind {
		return protoreflect.ValueOfString(text), err
	}
	op := field.Enum().Values().ByName(protoreflect.Name(enumPrefix + strings.ToUpper(text)))
	if op == nil {
		return blank, fmt.Errorf("unknown operation %q", text)
	}
	return protoreflect.ValueOfEnum(op.Number()), nil
}

// A number is a float that may be written in quotes, as the infinities are.
type number float64

func (n *number) UnmarshalJSON(data []byte) error {
	v, err := strconv.ParseFloat(strings.Trim(string(data), `"`), 64)
	*n = number(v)
	return err
}
