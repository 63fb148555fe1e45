<mujoco model="adult-3d">
  <!--
    The adult in 3D: 14 segments, 27 degrees of freedom, 36 muscles. scripts/join_bodies.py makes models/adult-3d.xml
    from adult.xml and additions/adult-3d.xml, and docs/adult-3d.md gives the source of each constant. The added muscles
    and the subtalar axis are from OpenSim's gait2392 (Delp et al. 1990, CC BY 3.0), and the torso and the arms from
    Hamner et al. (2010). adult.xml explains the user values, and credits the rest.
  -->
  <include file="scene.xml"/>
  <option gravity="0 0 -9.80665"/>
  <asset>
    <material name="skin" rgba="0.87 0.72 0.60 1" specular="0.1"/>
    <material name="flesh" rgba="0.87 0.72 0.60 0.45" specular="0.1"/>
    <material name="shoe" rgba="0.25 0.27 0.32 1" specular="0.2"/>
  </asset>
  <sensor>
    <contact name="ground_r" body1="calcn_r" data="force pos" reduce="netforce"/>
    <contact name="ground_l" body1="calcn_l" data="force pos" reduce="netforce"/>
  </sensor>
  <custom>
    <text name="muscle_model" data="millard"/>
    <numeric name="specific_tension" data="0.268"/>
    <numeric name="passive/hip_flexion" data="0.1 0  -2.44 5.05 1.81  1.51 -21.88 -0.698"/>
    <numeric name="passive/knee_angle" data="0.1 0  -6.09 33.94 0.13  11.03 -11.33 -2.4"/>
    <numeric name="passive/ankle_angle" data="0.1 0  -2.03 38.11 0.52  0.18 -12.12 -0.74"/>
    <numeric name="passive/mtp_angle" data="0.4 25"/>
    <numeric name="passive/hip_adduction" data="0.1 0  -0.03 14.94 0.5  0.03 -14.94 -0.5"/>
    <numeric name="passive/hip_rotation" data="0.1 0  -0.03 14.94 0.92  0.03 -14.94 -0.92"/>
    <numeric name="passive/subtalar_angle" data="0.1 0  -60.21 16.32 0.65  60.21 -16.32 -0.65"/>
    <numeric name="passive/lumbar_extension" data="5 25  -0.35 30.72 0.17  0.25 -20.36 -0.524"/>
    <numeric name="passive/lumbar_bending" data="5 25  -0.25 20.36 0.349  0.25 -20.36 -0.349"/>
    <numeric name="passive/lumbar_rotation" data="5 25  -0.25 20.36 0.349  0.25 -20.36 -0.349"/>
    <numeric name="passive/arm_flex" data="0.5 0"/>
    <numeric name="passive/elbow_flex" data="0.25 0  -5 20.3 2.269  5 -20.3 0"/>
  </custom>
  <default>
    <default class="stop">
      <joint user="500 0.349066"/>
    </default>
    <default class="heel">
      <pair friction="0.8 0.8 0 0 0" solref="-13241 -239.5" solimp="0.0001 0.46 0.0067 0.0001 2" solreffriction="0 -79.8"/>
    </default>
    <default class="ball">
      <pair friction="0.8 0.8 0 0 0" solref="-5926 -119.7" solimp="0.0001 0.46 0.0075 0.0001 2" solreffriction="0 -39.9"/>
    </default>
    <default class="toe">
      <pair friction="0.8 0.8 0 0 0" solref="-34824 -353.9" solimp="0.0001 0.65 0.0035 0.0001 2" solreffriction="0 -118.0"/>
    </default>
    <default class="muscle">
      <tendon rgba="0.75 0.3 0.3 1"/>
      <default class="hamstrings">
        <tendon width="0.019" user="2737 0.0976 0.319 10 0.2025 0.49 0.049 1.14 0.93 0 0.03"/>
      </default>
      <default class="bifemsh">
        <tendon width="0.012" user="371 0.1103 0.095 10 0.2147 0.53 0.049 1.09 0.79 0 0.03"/>
      </default>
      <default class="glut_max">
        <tendon width="0.026" user="2225 0.1569 0.111 10 0.3822 0.55 0.049 1 0.7 0 0.03"/>
      </default>
      <default class="iliopsoas">
        <tendon width="0.017" user="1798 0.1066 0.152 10 0.2496 0.5 0.049 0.81 0.57 0 0.03"/>
      </default>
      <default class="rect_fem">
        <tendon width="0.014" user="1461 0.0759 0.3449 10 0.2426 0.39 0.049 0.7 2.27 0 0.03"/>
      </default>
      <default class="vasti">
        <tendon width="0.024" user="6396 0.0993 0.1231 10 0.0785 0.54 0.049 0.99 1.09 0 0.03"/>
      </default>
      <default class="gastroc">
        <tendon width="0.017" user="3127 0.051 0.384 10 0.1728 0.57 0.1 1.06 0.63 0 0.03"/>
      </default>
      <default class="soleus">
        <tendon width="0.017" user="5283 0.044 0.248 10 0.4939 0.8 0.1 1.01 0.91 0 0.03"/>
      </default>
      <default class="tib_ant">
        <tendon width="0.012" user="1411 0.0683 0.243 10 0.1676 0.7 0.049 1 0.72 0 0.03"/>
      </default>
      <default class="glut_med">
        <tendon width="0.02" user="2045 0.0733 0.066 10 0.3578 0.55 0.054 1 0.7 0 0.03"/>
      </default>
      <default class="glut_min">
        <tendon width="0.014" user="1111 0.068 0.016 10 0.1745 0.55 0.208 1 0.7 0 0.03"/>
      </default>
      <default class="add_mag">
        <tendon width="0.018" user="2268 0.087 0.06 10 0.0873 0.55 0.071 1 0.7 0 0.03"/>
      </default>
      <default class="quad_fem">
        <tendon width="0.011" user="545 0.054 0.024 10 0 0.5 0.11 1 0.7 0 0.03"/>
      </default>
      <default class="tib_post">
        <tendon width="0.011" user="1588 0.031 0.31 10 0.2094 0.6 0.049 1 0.7 0 0.03"/>
      </default>
      <default class="per_long">
        <tendon width="0.011" user="1558 0.049 0.345 10 0.1745 0.6 0.049 1 0.7 0 0.03"/>
      </default>
      <default class="ercspn">
        <tendon width="0.02" user="2500 0.12 0.03 10 0 0.6 0.196 1 0.7 0 0.03"/>
      </default>
      <default class="intobl">
        <tendon width="0.014" user="900 0.1 0.1 10 0 0.56 0.049 1 0.7 0 0.03"/>
      </default>
      <default class="extobl">
        <tendon width="0.014" user="900 0.12 0.14 10 0 0.58 0.049 1 0.7 0 0.03"/>
      </default>
    </default>
  </default>
  <worldbody>
    <body name="pelvis" pos="0 0 0.9806">
      <joint name="pelvis_tx" type="slide" axis="1 0 0"/>
      <joint name="pelvis_ty" type="slide" axis="0 0 1" ref="0.9806"/>
      <camera name="side" mode="trackcom" pos="0 -3.2 0" xyaxes="1 0 0 0 0 1"/>
      <light mode="trackcom" directional="true" pos="1 -1.5 3" dir="-1 1.5 -4" diffuse="0.4 0.4 0.4" specular="0.1 0.1 0.1"/>
      <geom class="visual" type="ellipsoid" size="0.085 0.125 0.075" pos="-0.09 0 0.01" material="trunk"/>
      <site name="hamstrings_r.1" pos="-0.12596 -0.06944 -0.10257"/>
      <site name="glut_max_r.1" pos="-0.1349 -0.0563 0.0176"/>
      <site name="glut_max_r.2" pos="-0.1376 -0.0914 -0.052"/>
      <site name="iliopsoas_r.1" pos="-0.0647 -0.0289 0.0887"/>
      <site name="iliopsoas_r.2" pos="-0.03 -0.076 -0.01"/>
      <site name="rect_fem_r.1" pos="-0.0295 -0.0968 -0.0311"/>
      <site name="hamstrings_l.1" pos="-0.12596 0.06944 -0.10257"/>
      <site name="glut_max_l.1" pos="-0.1349 0.0563 0.0176"/>
      <site name="glut_max_l.2" pos="-0.1376 0.0914 -0.052"/>
      <site name="iliopsoas_l.1" pos="-0.0647 0.0289 0.0887"/>
      <site name="iliopsoas_l.2" pos="-0.03 0.076 -0.01"/>
      <site name="rect_fem_l.1" pos="-0.0295 0.0968 -0.0311"/>
      <joint name="pelvis_tz" type="slide" axis="0 -1 0"/>
      <joint name="pelvis_rotation" axis="0 0 1"/>
      <joint name="pelvis_tilt"/>
      <joint name="pelvis_list" axis="1 0 0"/>
      <inertial mass="11.777" pos="-0.0707 0 0" diaginertia="0.1028 0.0579 0.0871"/>
      <site name="glut_med_r.1" pos="-0.0855 -0.0766 0.0445"/>
      <site name="glut_min_r.1" pos="-0.0467 -0.1056 -0.008"/>
      <site name="add_mag_r.1" pos="-0.0732 -0.0255 -0.1174"/>
      <site name="quad_fem_r.1" pos="-0.1143 -0.052 -0.1151"/>
      <site name="ercspn_r.1" pos="-0.14 -0.0436 0.0439"/>
      <site name="intobl_r.1" pos="-0.04 -0.1157 0.07"/>
      <site name="extobl_r.1" pos="-0.03 -0.01 -0.0636"/>
      <body name="femur_r" pos="-0.0707 -0.0835 -0.0661">
        <joint name="hip_flexion_r" class="stop" range="-40 103.7"/>
        <inertial mass="9.3014" pos="0 0 -0.17" diaginertia="0.1339 0.1412 0.0351"/>
        <geom class="visual" type="sphere" size="0.042"/>
        <geom class="visual" size="0.023" fromto="0 0 0 0 0 -0.396"/>
        <geom class="visual" type="ellipsoid" size="0.085 0.075 0.27" pos="0 0 -0.16" material="flesh"/>
        <site name="bifemsh_r.1" pos="0.005 -0.0234 -0.2111"/>
        <site name="glut_max_r.3" pos="-0.0426 -0.0293 -0.053"/>
        <site name="glut_max_r.4" pos="-0.0156 -0.0419 -0.1016"/>
        <site name="iliopsoas_r.3" pos="0.033 -0.0038 -0.035"/>
        <site name="iliopsoas_r.4" pos="-0.0188 -0.0104 -0.0597"/>
        <site name="rect_fem_r.2" pos="0.038 -0.004 -0.34"/>
        <site name="vasti_r.1" pos="0.029 -0.031 -0.1924"/>
        <site name="vasti_r.2" pos="0.038 -0.007 -0.34"/>
        <site name="gastroc_r.1" pos="-0.02 0.024 -0.388"/>
        <joint name="hip_adduction_r" axis="1 0 0"/>
        <joint name="hip_rotation_r" axis="0 0 1"/>
        <site name="glut_med_r.2" pos="-0.0258 -0.0527 -0.0058"/>
        <site name="glut_min_r.2" pos="-0.0072 -0.056 -0.0104"/>
        <site name="add_mag_r.2" pos="-0.0045 -0.0339 -0.1211"/>
        <site name="quad_fem_r.2" pos="-0.0381 -0.0366 -0.0359"/>
        <body name="tibia_r" pos="0 0 -0.396">
          <joint name="knee_angle_r" class="stop" range="-137.5 7.45"/>
          <inertial mass="3.7075" pos="0 0 -0.1867" diaginertia="0.0504 0.0511 0.0051"/>
          <geom name="shank_r" class="shell" size="0.035" fromto="0 0 0 0 0 -0.4"/>
          <geom class="visual" type="sphere" size="0.038"/>
          <geom class="visual" size="0.019" fromto="0 0 0 0 0 -0.43"/>
          <geom class="visual" type="ellipsoid" size="0.06 0.053 0.255" pos="-0.008 0 -0.17" material="flesh"/>
          <site name="hamstrings_r.2" pos="-0.028 -0.02943 -0.02"/>
          <site name="hamstrings_r.3" pos="-0.021 -0.0343 -0.04"/>
          <site name="bifemsh_r.2" pos="-0.028 -0.02943 -0.02"/>
          <site name="bifemsh_r.3" pos="-0.021 -0.0343 -0.04"/>
          <site name="rect_fem_r.3" pos="0.038 -0.0018 0.025"/>
          <site name="vasti_r.3" pos="0.038 -0.0018 0.025"/>
          <site name="soleus_r.1" pos="-0.0024 -0.0071 -0.1533"/>
          <site name="tib_ant_r.1" pos="0.0179 -0.0115 -0.1624"/>
          <site name="tib_ant_r.2" pos="0.0329 0.0177 -0.3951"/>
          <site name="tib_post_r.1" pos="-0.0094 -0.0019 -0.1348"/>
          <site name="tib_post_r.2" pos="-0.0144 0.0229 -0.4051"/>
          <site name="per_long_r.1" pos="0.0005 -0.0362 -0.1568"/>
          <site name="per_long_r.2" pos="-0.0207 -0.0286 -0.4205"/>
          <site name="per_long_r.3" pos="-0.0162 -0.0289 -0.4319"/>
          <body name="calcn_r" pos="-0.04877 -0.00792 -0.47195">
            <joint name="ankle_angle_r" class="stop" pos="0.04877 0.00792 0.04195" range="-42.4 29.8"/>
            <inertial mass="0.98" pos="0.0735 0 0.03" diaginertia="0.0012 0.0022 0.0021"/>
            <geom name="heel_r" class="sole" size="0.0350" pos="0.0116 0 -0.0160"/>
            <geom name="foot_r" class="shell" size="0.025" fromto="0.0116 0 -0.0160 0.1799 0 -0.0214"/>
            <geom class="visual" type="ellipsoid" size="0.118 0.046 0.027" pos="0.088 0 -0.018" material="shoe"/>
            <geom class="visual" size="0.033" fromto="0.04 0 0.02 0.13 0 -0.008" material="shoe"/>
            <geom class="visual" size="0.036" fromto="0.012 0 -0.012 0.035 0 0.025" material="shoe"/>
            <site name="gastroc_r.2" pos="0.005 0.0053 0.031"/>
            <site name="soleus_r.2" pos="0.005 0.0053 0.031"/>
            <site name="tib_ant_r.3" pos="0.1166 0.0305 0.0178"/>
            <body name="toes_r" pos="0.1777 0 -0.0269">
              <joint name="mtp_angle_r"/>
              <inertial mass="0.27" pos="0.0346 0 0.006" diaginertia="0.0001 0.0002 0.0002"/>
              <geom name="toe_r" class="sole" size="0.0175" pos="0.0579 0 -0.0022"/>
              <geom class="visual" type="ellipsoid" size="0.055 0.044 0.019" pos="0.028 0 0.001" material="shoe"/>
            </body>
            <joint name="subtalar_angle_r" axis="0.78718 0.12095 0.60475"/>
            <geom name="ball_r" class="sole" size="0.0251" pos="0.1799 0.0275 -0.0214"/>
            <geom name="outer_ball_r" class="sole" size="0.0251" pos="0.1799 -0.041 -0.0214"/>
            <site name="tib_post_r.3" pos="0.0417 0.0286 0.0334"/>
            <site name="tib_post_r.4" pos="0.0772 0.0281 0.0159"/>
            <site name="per_long_r.4" pos="0.0438 -0.0221 0.023"/>
            <site name="per_long_r.5" pos="0.0681 -0.0284 0.0106"/>
            <site name="per_long_r.6" pos="0.0852 -0.0118 0.0069"/>
            <site name="per_long_r.7" pos="0.1203 0.0184 0.0085"/>
          </body>
        </body>
      </body>
      <site name="glut_med_l.1" pos="-0.0855 0.0766 0.0445"/>
      <site name="glut_min_l.1" pos="-0.0467 0.1056 -0.008"/>
      <site name="add_mag_l.1" pos="-0.0732 0.0255 -0.1174"/>
      <site name="quad_fem_l.1" pos="-0.1143 0.052 -0.1151"/>
      <site name="ercspn_l.1" pos="-0.14 0.0436 0.0439"/>
      <site name="intobl_l.1" pos="-0.04 0.1157 0.07"/>
      <site name="extobl_l.1" pos="-0.03 0.01 -0.0636"/>
      <body name="femur_l" pos="-0.0707 0.0835 -0.0661">
        <joint name="hip_flexion_l" class="stop" range="-40 103.7"/>
        <inertial mass="9.3014" pos="0 0 -0.17" diaginertia="0.1339 0.1412 0.0351"/>
        <geom class="visual" type="sphere" size="0.042"/>
        <geom class="visual" size="0.023" fromto="0 0 0 0 0 -0.396"/>
        <geom class="visual" type="ellipsoid" size="0.085 0.075 0.27" pos="0 0 -0.16" material="flesh"/>
        <site name="bifemsh_l.1" pos="0.005 0.0234 -0.2111"/>
        <site name="glut_max_l.3" pos="-0.0426 0.0293 -0.053"/>
        <site name="glut_max_l.4" pos="-0.0156 0.0419 -0.1016"/>
        <site name="iliopsoas_l.3" pos="0.033 0.0038 -0.035"/>
        <site name="iliopsoas_l.4" pos="-0.0188 0.0104 -0.0597"/>
        <site name="rect_fem_l.2" pos="0.038 0.004 -0.34"/>
        <site name="vasti_l.1" pos="0.029 0.031 -0.1924"/>
        <site name="vasti_l.2" pos="0.038 0.007 -0.34"/>
        <site name="gastroc_l.1" pos="-0.02 -0.024 -0.388"/>
        <joint name="hip_adduction_l" axis="-1 0 0"/>
        <joint name="hip_rotation_l" axis="0 0 -1"/>
        <site name="glut_med_l.2" pos="-0.0258 0.0527 -0.0058"/>
        <site name="glut_min_l.2" pos="-0.0072 0.056 -0.0104"/>
        <site name="add_mag_l.2" pos="-0.0045 0.0339 -0.1211"/>
        <site name="quad_fem_l.2" pos="-0.0381 0.0366 -0.0359"/>
        <body name="tibia_l" pos="0 0 -0.396">
          <joint name="knee_angle_l" class="stop" range="-137.5 7.45"/>
          <inertial mass="3.7075" pos="0 0 -0.1867" diaginertia="0.0504 0.0511 0.0051"/>
          <geom name="shank_l" class="shell" size="0.035" fromto="0 0 0 0 0 -0.4"/>
          <geom class="visual" type="sphere" size="0.038"/>
          <geom class="visual" size="0.019" fromto="0 0 0 0 0 -0.43"/>
          <geom class="visual" type="ellipsoid" size="0.06 0.053 0.255" pos="-0.008 0 -0.17" material="flesh"/>
          <site name="hamstrings_l.2" pos="-0.028 0.02943 -0.02"/>
          <site name="hamstrings_l.3" pos="-0.021 0.0343 -0.04"/>
          <site name="bifemsh_l.2" pos="-0.028 0.02943 -0.02"/>
          <site name="bifemsh_l.3" pos="-0.021 0.0343 -0.04"/>
          <site name="rect_fem_l.3" pos="0.038 0.0018 0.025"/>
          <site name="vasti_l.3" pos="0.038 0.0018 0.025"/>
          <site name="soleus_l.1" pos="-0.0024 0.0071 -0.1533"/>
          <site name="tib_ant_l.1" pos="0.0179 0.0115 -0.1624"/>
          <site name="tib_ant_l.2" pos="0.0329 -0.0177 -0.3951"/>
          <site name="tib_post_l.1" pos="-0.0094 0.0019 -0.1348"/>
          <site name="tib_post_l.2" pos="-0.0144 -0.0229 -0.4051"/>
          <site name="per_long_l.1" pos="0.0005 0.0362 -0.1568"/>
          <site name="per_long_l.2" pos="-0.0207 0.0286 -0.4205"/>
          <site name="per_long_l.3" pos="-0.0162 0.0289 -0.4319"/>
          <body name="calcn_l" pos="-0.04877 0.00792 -0.47195">
            <joint name="ankle_angle_l" class="stop" pos="0.04877 -0.00792 0.04195" range="-42.4 29.8"/>
            <inertial mass="0.98" pos="0.0735 0 0.03" diaginertia="0.0012 0.0022 0.0021"/>
            <geom name="heel_l" class="sole" size="0.0350" pos="0.0116 0 -0.0160"/>
            <geom name="foot_l" class="shell" size="0.025" fromto="0.0116 0 -0.0160 0.1799 0 -0.0214"/>
            <geom class="visual" type="ellipsoid" size="0.118 0.046 0.027" pos="0.088 0 -0.018" material="shoe"/>
            <geom class="visual" size="0.033" fromto="0.04 0 0.02 0.13 0 -0.008" material="shoe"/>
            <geom class="visual" size="0.036" fromto="0.012 0 -0.012 0.035 0 0.025" material="shoe"/>
            <site name="gastroc_l.2" pos="0.005 -0.0053 0.031"/>
            <site name="soleus_l.2" pos="0.005 -0.0053 0.031"/>
            <site name="tib_ant_l.3" pos="0.1166 -0.0305 0.0178"/>
            <body name="toes_l" pos="0.1777 0 -0.0269">
              <joint name="mtp_angle_l"/>
              <inertial mass="0.27" pos="0.0346 0 0.006" diaginertia="0.0001 0.0002 0.0002"/>
              <geom name="toe_l" class="sole" size="0.0175" pos="0.0579 0 -0.0022"/>
              <geom class="visual" type="ellipsoid" size="0.055 0.044 0.019" pos="0.028 0 0.001" material="shoe"/>
            </body>
            <joint name="subtalar_angle_l" axis="-0.78718 0.12095 -0.60475"/>
            <geom name="ball_l" class="sole" size="0.0251" pos="0.1799 -0.0275 -0.0214"/>
            <geom name="outer_ball_l" class="sole" size="0.0251" pos="0.1799 0.041 -0.0214"/>
            <site name="tib_post_l.3" pos="0.0417 -0.0286 0.0334"/>
            <site name="tib_post_l.4" pos="0.0772 -0.0281 0.0159"/>
            <site name="per_long_l.4" pos="0.0438 0.0221 0.023"/>
            <site name="per_long_l.5" pos="0.0681 0.0284 0.0106"/>
            <site name="per_long_l.6" pos="0.0852 0.0118 0.0069"/>
            <site name="per_long_l.7" pos="0.1203 -0.0184 0.0085"/>
          </body>
        </body>
      </body>
      <body name="torso" pos="-0.1007 0 0.0815">
        <joint name="lumbar_extension"/>
        <joint name="lumbar_bending" axis="1 0 0"/>
        <joint name="lumbar_rotation" axis="0 0 1"/>
        <inertial mass="26.8266" pos="-0.03 0 0.32" diaginertia="1.4745 1.4314 0.7555"/>
        <site name="trunk" pos="-0.03 0 0.32"/>
        <frame name="torso" pos="0.09 0 -0.0815">
          <geom class="visual" type="ellipsoid" size="0.088 0.128 0.19" pos="-0.09 0 0.2034" material="trunk"/>
          <geom class="visual" type="ellipsoid" size="0.108 0.16 0.17" pos="-0.085 0 0.3708" material="trunk"/>
          <geom class="visual" size="0.052" fromto="-0.095 -0.15 0.4788 -0.095 0.15 0.4788" material="trunk"/>
          <geom class="visual" size="0.045" fromto="-0.095 0 0.5166 -0.08 0 0.62" material="skin"/>
          <geom class="visual" type="ellipsoid" size="0.096 0.078 0.113" pos="-0.068 0 0.7" material="skin"/>
          <geom class="visual" type="ellipsoid" size="0.096 0.081 0.088" pos="-0.08 0 0.732" material="shoe"/>
          <geom class="visual" type="ellipsoid" size="0.018 0.013 0.024" pos="0.024 0 0.688" material="skin"/>
        </frame>
        <site name="ercspn_r.2" pos="-0.055 -0.0241 0.11"/>
        <site name="intobl_r.2" pos="0.07 -0.015 0.16"/>
        <site name="extobl_r.2" pos="0.065 -0.11 0.11"/>
        <body name="humerus_r" pos="0.00316 -0.17 0.3715" euler="-7 0 0">
          <joint name="arm_flex_r" axis="0 -0.99255 -0.12187"/>
          <inertial mass="2.0325" pos="0 0 -0.1645" diaginertia="0.011946 0.013409 0.004121"/>
          <geom class="visual" size="0.043" fromto="0 -0.015 0 0.013 0.005 -0.27" material="trunk"/>
          <body name="ulna_r" pos="0.01314 0.00959 -0.28627">
            <joint name="elbow_flex_r" axis="0.22605 -0.97386 0.02227"/>
            <inertial mass="1.6725" pos="-0.0067 -0.0203 -0.179" diaginertia="0.0193 0.01987 0.00229"/>
            <geom class="visual" size="0.033" fromto="0 -0.01 0 -0.012 -0.035 -0.24" material="skin"/>
            <geom class="visual" type="ellipsoid" size="0.04 0.022 0.075" pos="-0.015 -0.04 -0.32" material="skin"/>
          </body>
        </body>
        <site name="ercspn_l.2" pos="-0.055 0.0241 0.11"/>
        <site name="intobl_l.2" pos="0.07 0.015 0.16"/>
        <site name="extobl_l.2" pos="0.065 0.11 0.11"/>
        <body name="humerus_l" pos="0.00316 0.17 0.3715" euler="7 0 0">
          <joint name="arm_flex_l" axis="0 -0.99255 0.12187"/>
          <inertial mass="2.0325" pos="0 0 -0.1645" diaginertia="0.011946 0.013409 0.004121"/>
          <geom class="visual" size="0.043" fromto="0 0.015 0 0.013 -0.005 -0.27" material="trunk"/>
          <body name="ulna_l" pos="0.01314 -0.00959 -0.28627">
            <joint name="elbow_flex_l" axis="-0.22605 -0.97386 -0.02227"/>
            <inertial mass="1.6725" pos="-0.0067 0.0203 -0.179" diaginertia="0.0193 0.01987 0.00229"/>
            <geom class="visual" size="0.033" fromto="0 0.01 0 -0.012 0.035 -0.24" material="skin"/>
            <geom class="visual" type="ellipsoid" size="0.04 0.022 0.075" pos="-0.015 0.04 -0.32" material="skin"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <contact>
    <pair class="heel" geom1="floor" geom2="heel_r"/>
    <pair class="ball" geom1="floor" geom2="ball_r"/>
    <pair class="toe" geom1="floor" geom2="toe_r"/>
    <pair class="heel" geom1="floor" geom2="heel_l"/>
    <pair class="ball" geom1="floor" geom2="ball_l"/>
    <pair class="toe" geom1="floor" geom2="toe_l"/>
    <pair class="ball" geom1="floor" geom2="outer_ball_r"/>
    <pair class="ball" geom1="floor" geom2="outer_ball_l"/>
  </contact>
  <tendon>
    <spatial name="hamstrings_r" class="hamstrings">
      <site site="hamstrings_r.1"/>
      <site site="hamstrings_r.2"/>
      <site site="hamstrings_r.3"/>
    </spatial>
    <spatial name="bifemsh_r" class="bifemsh">
      <site site="bifemsh_r.1"/>
      <site site="bifemsh_r.2"/>
      <site site="bifemsh_r.3"/>
    </spatial>
    <spatial name="glut_max_r" class="glut_max">
      <site site="glut_max_r.1"/>
      <site site="glut_max_r.2"/>
      <site site="glut_max_r.3"/>
      <site site="glut_max_r.4"/>
    </spatial>
    <spatial name="iliopsoas_r" class="iliopsoas">
      <site site="iliopsoas_r.1"/>
      <site site="iliopsoas_r.2"/>
      <site site="iliopsoas_r.3"/>
      <site site="iliopsoas_r.4"/>
    </spatial>
    <spatial name="rect_fem_r" class="rect_fem">
      <site site="rect_fem_r.1"/>
      <site site="rect_fem_r.2"/>
      <site site="rect_fem_r.3"/>
    </spatial>
    <spatial name="vasti_r" class="vasti">
      <site site="vasti_r.1"/>
      <site site="vasti_r.2"/>
      <site site="vasti_r.3"/>
    </spatial>
    <spatial name="gastroc_r" class="gastroc">
      <site site="gastroc_r.1"/>
      <site site="gastroc_r.2"/>
    </spatial>
    <spatial name="soleus_r" class="soleus">
      <site site="soleus_r.1"/>
      <site site="soleus_r.2"/>
    </spatial>
    <spatial name="tib_ant_r" class="tib_ant">
      <site site="tib_ant_r.1"/>
      <site site="tib_ant_r.2"/>
      <site site="tib_ant_r.3"/>
    </spatial>
    <spatial name="hamstrings_l" class="hamstrings">
      <site site="hamstrings_l.1"/>
      <site site="hamstrings_l.2"/>
      <site site="hamstrings_l.3"/>
    </spatial>
    <spatial name="bifemsh_l" class="bifemsh">
      <site site="bifemsh_l.1"/>
      <site site="bifemsh_l.2"/>
      <site site="bifemsh_l.3"/>
    </spatial>
    <spatial name="glut_max_l" class="glut_max">
      <site site="glut_max_l.1"/>
      <site site="glut_max_l.2"/>
      <site site="glut_max_l.3"/>
      <site site="glut_max_l.4"/>
    </spatial>
    <spatial name="iliopsoas_l" class="iliopsoas">
      <site site="iliopsoas_l.1"/>
      <site site="iliopsoas_l.2"/>
      <site site="iliopsoas_l.3"/>
      <site site="iliopsoas_l.4"/>
    </spatial>
    <spatial name="rect_fem_l" class="rect_fem">
      <site site="rect_fem_l.1"/>
      <site site="rect_fem_l.2"/>
      <site site="rect_fem_l.3"/>
    </spatial>
    <spatial name="vasti_l" class="vasti">
      <site site="vasti_l.1"/>
      <site site="vasti_l.2"/>
      <site site="vasti_l.3"/>
    </spatial>
    <spatial name="gastroc_l" class="gastroc">
      <site site="gastroc_l.1"/>
      <site site="gastroc_l.2"/>
    </spatial>
    <spatial name="soleus_l" class="soleus">
      <site site="soleus_l.1"/>
      <site site="soleus_l.2"/>
    </spatial>
    <spatial name="tib_ant_l" class="tib_ant">
      <site site="tib_ant_l.1"/>
      <site site="tib_ant_l.2"/>
      <site site="tib_ant_l.3"/>
    </spatial>
    <spatial name="glut_med_r" class="glut_med">
      <site site="glut_med_r.1"/>
      <site site="glut_med_r.2"/>
    </spatial>
    <spatial name="glut_min_r" class="glut_min">
      <site site="glut_min_r.1"/>
      <site site="glut_min_r.2"/>
    </spatial>
    <spatial name="add_mag_r" class="add_mag">
      <site site="add_mag_r.1"/>
      <site site="add_mag_r.2"/>
    </spatial>
    <spatial name="quad_fem_r" class="quad_fem">
      <site site="quad_fem_r.1"/>
      <site site="quad_fem_r.2"/>
    </spatial>
    <spatial name="tib_post_r" class="tib_post">
      <site site="tib_post_r.1"/>
      <site site="tib_post_r.2"/>
      <site site="tib_post_r.3"/>
      <site site="tib_post_r.4"/>
    </spatial>
    <spatial name="per_long_r" class="per_long">
      <site site="per_long_r.1"/>
      <site site="per_long_r.2"/>
      <site site="per_long_r.3"/>
      <site site="per_long_r.4"/>
      <site site="per_long_r.5"/>
      <site site="per_long_r.6"/>
      <site site="per_long_r.7"/>
    </spatial>
    <spatial name="ercspn_r" class="ercspn">
      <site site="ercspn_r.1"/>
      <site site="ercspn_r.2"/>
    </spatial>
    <spatial name="intobl_r" class="intobl">
      <site site="intobl_r.1"/>
      <site site="intobl_r.2"/>
    </spatial>
    <spatial name="extobl_r" class="extobl">
      <site site="extobl_r.1"/>
      <site site="extobl_r.2"/>
    </spatial>
    <spatial name="glut_med_l" class="glut_med">
      <site site="glut_med_l.1"/>
      <site site="glut_med_l.2"/>
    </spatial>
    <spatial name="glut_min_l" class="glut_min">
      <site site="glut_min_l.1"/>
      <site site="glut_min_l.2"/>
    </spatial>
    <spatial name="add_mag_l" class="add_mag">
      <site site="add_mag_l.1"/>
      <site site="add_mag_l.2"/>
    </spatial>
    <spatial name="quad_fem_l" class="quad_fem">
      <site site="quad_fem_l.1"/>
      <site site="quad_fem_l.2"/>
    </spatial>
    <spatial name="tib_post_l" class="tib_post">
      <site site="tib_post_l.1"/>
      <site site="tib_post_l.2"/>
      <site site="tib_post_l.3"/>
      <site site="tib_post_l.4"/>
    </spatial>
    <spatial name="per_long_l" class="per_long">
      <site site="per_long_l.1"/>
      <site site="per_long_l.2"/>
      <site site="per_long_l.3"/>
      <site site="per_long_l.4"/>
      <site site="per_long_l.5"/>
      <site site="per_long_l.6"/>
      <site site="per_long_l.7"/>
    </spatial>
    <spatial name="ercspn_l" class="ercspn">
      <site site="ercspn_l.1"/>
      <site site="ercspn_l.2"/>
    </spatial>
    <spatial name="intobl_l" class="intobl">
      <site site="intobl_l.1"/>
      <site site="intobl_l.2"/>
    </spatial>
    <spatial name="extobl_l" class="extobl">
      <site site="extobl_l.1"/>
      <site site="extobl_l.2"/>
    </spatial>
  </tendon>
  <actuator>
    <motor name="hamstrings_r" tendon="hamstrings_r"/>
    <motor name="bifemsh_r" tendon="bifemsh_r"/>
    <motor name="glut_max_r" tendon="glut_max_r"/>
    <motor name="iliopsoas_r" tendon="iliopsoas_r"/>
    <motor name="rect_fem_r" tendon="rect_fem_r"/>
    <motor name="vasti_r" tendon="vasti_r"/>
    <motor name="gastroc_r" tendon="gastroc_r"/>
    <motor name="soleus_r" tendon="soleus_r"/>
    <motor name="tib_ant_r" tendon="tib_ant_r"/>
    <motor name="hamstrings_l" tendon="hamstrings_l"/>
    <motor name="bifemsh_l" tendon="bifemsh_l"/>
    <motor name="glut_max_l" tendon="glut_max_l"/>
    <motor name="iliopsoas_l" tendon="iliopsoas_l"/>
    <motor name="rect_fem_l" tendon="rect_fem_l"/>
    <motor name="vasti_l" tendon="vasti_l"/>
    <motor name="gastroc_l" tendon="gastroc_l"/>
    <motor name="soleus_l" tendon="soleus_l"/>
    <motor name="tib_ant_l" tendon="tib_ant_l"/>
    <motor name="glut_med_r" tendon="glut_med_r"/>
    <motor name="glut_min_r" tendon="glut_min_r"/>
    <motor name="add_mag_r" tendon="add_mag_r"/>
    <motor name="quad_fem_r" tendon="quad_fem_r"/>
    <motor name="tib_post_r" tendon="tib_post_r"/>
    <motor name="per_long_r" tendon="per_long_r"/>
    <motor name="ercspn_r" tendon="ercspn_r"/>
    <motor name="intobl_r" tendon="intobl_r"/>
    <motor name="extobl_r" tendon="extobl_r"/>
    <motor name="glut_med_l" tendon="glut_med_l"/>
    <motor name="glut_min_l" tendon="glut_min_l"/>
    <motor name="add_mag_l" tendon="add_mag_l"/>
    <motor name="quad_fem_l" tendon="quad_fem_l"/>
    <motor name="tib_post_l" tendon="tib_post_l"/>
    <motor name="per_long_l" tendon="per_long_l"/>
    <motor name="ercspn_l" tendon="ercspn_l"/>
    <motor name="intobl_l" tendon="intobl_l"/>
    <motor name="extobl_l" tendon="extobl_l"/>
  </actuator>
  <keyframe>
    <key name="home"/>
  </keyframe>
</mujoco>
