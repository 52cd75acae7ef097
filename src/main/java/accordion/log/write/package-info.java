/** Writes simulated logs and other tables as Parquet, Arrow or CSV. */
@Internal
package accordion.log.write;

import accordion.Internal;
