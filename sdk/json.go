package sdk

import (
	"encoding/json"
	"fmt"

	"github.com/dcl-project/dcl/sdk/internal/pb"
	"github.com/dcl-project/dcl/sdk/internal/pbjson"
)

// MarshalJSON writes the model in a form that every later version reads. The
// same model always gives the same bytes, and no digit is lost.
func (m Model) MarshalJSON() ([]byte, error) { return pbjson.Marshal(encodeModel(m)), nil }

// UnmarshalJSON reads what [Model.MarshalJSON] wrote. The form does not hold
// the number of inputs, so call [Model.Validate] before using the model.
func (m *Model) UnmarshalJSON(data []byte) error {
	var message pb.Model
	d := decoder{err: pbjson.Unmarshal(data, &message)}
	model := d.model(&message)
	if d.err != nil {
		return fmt.Errorf("reading a model: %w", d.err)
	}
	*m = model
	return nil
}

// Sets is a trust region that can be saved as JSON, with the promises of
// [Model.MarshalJSON]. Infinite sides are written as "inf" and "-inf".
type Sets []Set

// MarshalJSON implements [json.Marshaler].
func (s Sets) MarshalJSON() ([]byte, error) {
	items := make([]json.RawMessage, len(s))
	for i, set := range s {
		items[i] = pbjson.Marshal(encodeSet(set))
	}
	return json.Marshal(items)
}

// UnmarshalJSON implements [json.Unmarshaler]. It refuses malformed sets.
func (s *Sets) UnmarshalJSON(data []byte) error {
	var items []json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return fmt.Errorf("reading a region: %w", err)
	}
	var sets Sets
	for i, item := range items {
		var message pb.Set
		d := decoder{err: pbjson.Unmarshal(item, &message)}
		set := d.set(&message)
		if d.err == nil {
			d.err = set.Validate()
		}
		if d.err != nil {
			return fmt.Errorf("reading set %d of a region: %w", i, d.err)
		}
		sets = append(sets, set)
	}
	*s = sets
	return nil
}
