package trace

import "testing"

func TestThresholdText(t *testing.T) {
	for text, want := range map[string]string{
		"20n,0.01": "20n,0.01", " 20 N , 1E-2 ": "20n,0.01", "n,0": "n,0", "200,3,off": "200,3,off", "OFF": "off",
		"20n": "", "1,1": "", "0n,1": "", "2.5n,1": "", "20n,-1": "", "20n,nan": "", "20n,0,01": "",
	} {
		var threshold Threshold
		if err := threshold.UnmarshalText([]byte(text)); (err != nil) != (want == "") || err == nil && threshold.String() != want {
			t.Errorf("%q gave %v, %v; want %q", text, threshold, err, want)
		}
	}
}

func TestTurningATestOffKeepsItsNumbers(t *testing.T) {
	got := DefaultSettings().With(Settings{Phi2: &Threshold{Off: true}, Noise: &GivenNoise{Rel: 0.5}}).String()
	if want := "phi1=20n,0.01 phi2=10n,10,off phi3=n,1e-07 phi4=20n,1e-07,off noise-rel=0.5 auto-stop=off"; got != want {
		t.Errorf("got %s", got)
	}
}
