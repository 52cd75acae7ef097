/** What is measured for each simulated user. A metric observes visits, and is found by name. */
@Internal
package accordion.simulate.metrics;

import accordion.Internal;
