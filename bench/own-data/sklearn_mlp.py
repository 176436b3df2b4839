"""Reads a split as JSON on standard input, and prints the test score of scikit-learn's MLP for each seed."""
import json
import sys
import warnings

from sklearn.feature_extraction.text import HashingVectorizer
from sklearn.neural_network import MLPClassifier, MLPRegressor

STEPS, BATCH = 300, 224

warnings.simplefilter("ignore")
split = json.load(sys.stdin)
(x, y), (test_x, test_y) = split["train"], split["test"]
if isinstance(x[0], str):
    x, test_x = map(HashingVectorizer(n_features=4096).transform, (x, test_x))
epochs = round(STEPS / -(-len(y) // BATCH))
kind = MLPRegressor if split["regression"] else MLPClassifier
settings = dict(learning_rate_init=0.003, batch_size=min(BATCH, len(y)), max_iter=epochs, n_iter_no_change=epochs)
print(json.dumps([kind((128,), random_state=seed, **settings).fit(x, y).score(test_x, test_y) for seed in split["seeds"]]))
