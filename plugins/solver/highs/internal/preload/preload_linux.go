package preload

import (
	"os"

	"github.com/ebitengine/purego"
)

func init() {
	if os.Getenv("DCL_PLUGIN_COOKIE") != "" && os.Getenv("DCL_HIGHS_LIB") == "" {
		go open()
	}
}

// open tries the two places where the solver looks first. The solver still opens
// and checks the library, and words any fault; it only finds the work done.
func open() {
	for _, path := range []string{"$ORIGIN/../lib/dcl/libhighs.so", "$ORIGIN/libhighs.so"} {
		if _, err := purego.Dlopen(path, purego.RTLD_LAZY|purego.RTLD_LOCAL); err == nil {
			return
		}
	}
}
