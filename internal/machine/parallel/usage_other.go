//go:build !unix && !windows

package parallel

import "time"

const window = time.Second

func processorTime() time.Duration { return unlimitedTime() }
