package words

import "strings"

// English returns the built-in stop words: function words, by class.
func English() []string {
	return strings.Fields(`
		an the this that these those each every either neither some any no all both few many much more most
		other another such several same own
		me my mine myself we us our ours ourselves you your yours yourself yourselves he him his himself
		she her hers herself it its itself they them their theirs themselves one ones
		who whom whose which what whatever whoever when where why how
		someone something somebody anyone anything anybody everyone everything nobody nothing none
		am is are was were be been being have has had having do does did doing done
		can cannot could may might must shall should will would
		don doesn didn isn aren wasn weren hasn haven hadn couldn shouldn wouldn ll ve re
		about above across after against along among around as at before behind below beside between beyond by
		down during except for from in inside into near of off on onto out over per since through throughout
		to toward towards under until up upon via with within without
		and or but nor so yet if then than because although though while whereas whether unless once
		not also only just very too even still again ever never always often already here there now
		however thus therefore hence otherwise instead rather quite almost else etc`)
}
