package ssh

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// idlePool has connected to nothing. Its slots are taken with await, which does not connect either.
func idlePool(counted bool, hosts ...Host) *Pool {
	return NewPool(List{Hosts: hosts, Counted: counted}, "/", "true", func(string) {})
}

func wish(preferred int, avoided ...string) *request {
	return &request{preferred, avoided, make(chan *Slot, 1)}
}

func hostsOfSlots(p *Pool) (names string) {
	for _, slot := range p.slots {
		names += slot.Host()
	}
	return names
}

func TestSlotsGoRoundTheHostsAndGrowOnlyWithoutCounts(t *testing.T) {
	counted, plain := idlePool(true, Host{"a", 3}, Host{"b", 1}, Host{"c", 2}), idlePool(false, Host{"a", 1}, Host{"b", 1})
	if room := counted.MakeRoom(9); room != 6 || hostsOfSlots(counted) != "abcaca" {
		t.Errorf("with counts there are %d slots, on %s", room, hostsOfSlots(counted))
	}
	if room := plain.MakeRoom(5); room != 5 || hostsOfSlots(plain) != "ababa" {
		t.Errorf("without, there are %d slots, on %s", room, hostsOfSlots(plain))
	}
}

func TestACallWaitsForAnotherHostThanTheOneThatLostIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := idlePool(true, Host{"a", 1}, Host{"b", 1})
		onB, _ := p.await(t.Context(), nil, wish(2))
		granted := make(chan *Slot, 1)
		go func() {
			slot, _ := p.await(t.Context(), nil, wish(1, "a"))
			granted <- slot
		}()
		if synctest.Wait(); len(granted) > 0 {
			t.Fatal("it went back to the host that lost it")
		}
		onB.Release()
		if newer, _ := p.await(t.Context(), nil, wish(2)); newer.Host() != "a" || <-granted != onB {
			t.Error("a newer call took the slot that it waited for")
		}
	})
}

func TestACallWaitsOutAnOutageButNotAWrongSetUp(t *testing.T) {
	for reached, want := range map[bool]time.Duration{false: 0, true: 10 * time.Minute} {
		synctest.Test(t, func(t *testing.T) {
			p, began := idlePool(true, Host{"a", 1}), time.Now()
			p.reached, p.hosts[0].down, p.hosts[0].droppedAt = reached, "No route to host", began
			_, err := p.await(t.Context(), nil, wish(1))
			if waited := time.Since(began).Truncate(time.Second); waited != want || !strings.Contains(err.Error(), "a: No route") {
				t.Errorf("after %s: %v", waited, err)
			}
		})
	}
}

func TestRetriesGrowFromSecondsToMinutes(t *testing.T) {
	var h host
	var delays []string
	for range 10 {
		h.delayRetry()
		delays = append(delays, h.retryDelay.String())
	}
	if got := strings.Join(delays, " "); got != "2s 4s 8s 16s 32s 1m4s 2m8s 4m16s 5m0s 5m0s" {
		t.Error(got)
	}
}
