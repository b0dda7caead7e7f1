package sdk

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// Network is a feed-forward network on the scaled inputs. A ReLU follows every
// layer but the last, which has one output.
type Network struct {
	Scaling Scaling
	Layers  []Layer
}

// A Layer maps h to Weights·h + Bias. Weights has one row per neuron.
type Layer struct {
	Weights Matrix
	Bias    []float64
}

func (*Network) isFunction() {}

// Eval implements [Function].
func (n *Network) Eval(x []float64) float64 {
	h := n.Scaling.Apply(x)
	for l, layer := range n.Layers {
		next := make([]float64, len(layer.Bias))
		for i, bias := range layer.Bias {
			next[i] = bias + floats.Dot(layer.Weights.Row(i), h)
			if l < len(n.Layers)-1 {
				next[i] = max(next[i], 0)
			}
		}
		h = next
	}
	return h[0]
}

// Validate implements [Function].
func (n *Network) Validate(inputs int) error {
	if len(n.Layers) == 0 {
		return errors.New("the network has no layers")
	}
	width := inputs
	for l, layer := range n.Layers {
		err := cmp.Or(layer.Weights.validate("the weight matrix", width), validateVector("the bias", layer.Bias, layer.Weights.Rows))
		if err != nil {
			return fmt.Errorf("layer %d of the network: %w", l, err)
		}
		width = layer.Weights.Rows
	}
	if width != 1 {
		return fmt.Errorf("the network has %d outputs, but needs 1", width)
	}
	return cmp.Or(validateSize("the network", sizeOf(n)), n.Scaling.validate(inputs))
}
