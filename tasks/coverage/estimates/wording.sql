-- The weights in words, the greatest first. One that rounds to 0% is left out.
select
    * exclude (is_nation, main_survey_weight),
    sentence('rests_on.parts', struct_pack(parts := array_to_string(list_transform(
        list_reverse_sort(list_filter([
            {'weight': weight_surveys, 'survey': main_survey, 'code': case
                when main_survey is null then 'rests_on.surveys'
                when weight_surveys - main_survey_weight < 0.005 then 'rests_on.one_survey'
                else 'rests_on.main_survey'
            end},
            {'weight': weight_counts, 'survey': null, 'code': 'rests_on.counts'},
            {'weight': weight_related, 'survey': null, 'code': 'rests_on.related'},
            {'weight': weight_neighbours, 'survey': null, 'code': 'rests_on.neighbours'},
            {'weight': weight_prior, 'survey': null, 'code': if(is_nation, 'rests_on.prior', 'rests_on.area_above')}
        ], lambda part: part.weight >= 0.005)),
        lambda part: sentence(part.code, struct_pack(pct := (100 * part.weight)::integer, survey := part.survey))
    ), ''))) as evidence
from fitted
