/**
 * The terms that stand for what no log shows: an item's quality, a user's taste and mood, and what
 * the logged recommender knew.
 */
@Internal
package accordion.model.response.latent;

import accordion.Internal;
