/** What a comparison reads from its runs beside the lifts: segments, variety and test sizes. */
@Internal
package accordion.experiment.readout;

import accordion.Internal;
