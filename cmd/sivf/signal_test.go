//go:build unix

package main

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"
	"time"
)

// untilSaved starts a command, and returns once it has replaced the checkpoint
// c, or has ended. done gives its status.
func (f folder) untilSaved(c *exec.Cmd) (done chan int) {
	before, done := f.read("c"), make(chan int, 1)
	f.check(c.Start())
	go func() {
		_ = c.Wait() // The status tells.
		done <- c.ProcessState.ExitCode()
	}()
	for f.read("c") == before && len(done) == 0 {
		time.Sleep(200 * time.Microsecond)
	}
	return done
}

func TestCtrlCSavesTheLastIteration(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(3000))
	c := f.command("sivf fit d.txt -k 70 --restarts 1000000 --checkpoint c --labels l --model m")
	done := f.untilSaved(c)
	f.check(c.Process.Signal(os.Interrupt))
	if status := <-done; status != exitInterrupted {
		t.Fatalf("status %d", status)
	}
	f.expect(f.run("sivf predict m d.txt"), f.read("l"))
}

func TestKilledRunsResumeToTheSameBits(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", documents(6000))
	const line = "sivf fit d.txt -k 90 --restarts 2 --model "
	f.run(line + "want")
	random, kills := rand.New(rand.NewPCG(1, 1)), 0
	for range 30 {
		c := f.command(line + "got --checkpoint c")
		if kills%2 == 0 {
			done := f.untilSaved(c)
			time.Sleep(time.Duration(random.IntN(5000)) * time.Microsecond)
			_ = c.Process.Kill()
			<-done
		} else { // Kill it while the temporary file of a save exists.
			files := func() int { entries, _ := os.ReadDir(f.path); return len(entries) }
			before, deadline := files(), time.Now().Add(time.Second)
			f.check(c.Start())
			time.Sleep(10 * time.Millisecond) // past the check that outputs can be written
			for files() == before && time.Now().Before(deadline) {
				time.Sleep(20 * time.Microsecond)
			}
			_, _ = c.Process.Kill(), c.Wait()
		}
		if c.ProcessState.Exited() {
			break
		}
		kills++
	}
	if f.run(line + "got --checkpoint c"); kills == 0 || f.read("got") != f.read("want") {
		t.Errorf("after %d kills, the models are equal: %t", kills, f.read("got") == f.read("want"))
	}
}
