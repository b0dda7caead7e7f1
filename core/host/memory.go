package host

import (
	"context"
	"fmt"

	"github.com/dcl-project/dcl/sdk"
)

// runInMemory is the whole life of a process that stands for components that need no child.
func (p *process) runInMemory(components []sdk.Component) {
	for _, c := range components {
		c.Info() // It may load a library, which then overlaps the caller's other work.
	}
	p.components = components
	close(p.ready)
	<-p.life.Done()
}

// guard makes a panic in a call that call's error, as a plugin does.
func guard(ctx context.Context, use func(context.Context, sdk.Component) error, c sdk.Component) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return use(ctx, c)
}
