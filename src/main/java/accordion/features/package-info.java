/**
 * What is known of items, users and the context of impressions: reads the tables, encodes their
 * columns as numbers with DataVec, and names the columns that give the response away.
 */
@Internal
package accordion.features;

import accordion.Internal;
