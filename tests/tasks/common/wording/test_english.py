import pickle

from healthcov.tasks.common.wording.english import english, sentence_behind
from healthcov.tasks.common.wording.sentences import in_words, sentence


def test_an_error_reads_in_english_and_keeps_its_sentence():
    error = pickle.loads(pickle.dumps(ValueError(english(sentence("hmis_births.scaled_up", months=3)))))

    assert str(error) == "Scaled up from 3 months."
    assert in_words(sentence_behind(error), "fr") == "Extrapolé à partir de 3 mois."


def test_a_librarys_text_is_quoted():
    assert in_words(sentence_behind(ValueError('no {x}\n["y"]')), "fr") == 'no {x}\n["y"]'
