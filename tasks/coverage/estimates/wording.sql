-- The weights in words, the greatest first. One that rounds to 0% is left out.
select
    * exclude (is_nation, main_survey_weight),
    array_to_string(list_transform(
        list_reverse_sort(list_filter([
            {'weight': weight_surveys, 'name': 'surveys', 'detail': case
                when main_survey is null then ''
                when weight_surveys - main_survey_weight < 0.005 then ' (' || main_survey || ')'
                else ' (most from ' || main_survey || ')'
            end},
            {'weight': weight_counts, 'name': 'routine counts', 'detail': ''},
            {'weight': weight_related, 'name': 'related indicators', 'detail': ''},
            {'weight': weight_neighbours, 'name': 'neighbours', 'detail': ''},
            {'weight': weight_prior, 'name': if(is_nation, 'the usual level (prior)', 'the area above'), 'detail': ''}
        ], lambda part: part.weight >= 0.005)),
        lambda part: concat(part.name, ' ', (100 * part.weight)::integer, '%', part.detail)
    ), ', ') as evidence
from fitted
