<mujoco model="adult">
  <!--
    A planar adult for predictions: 9 segments, 11 degrees of freedom, 18 muscles, 74.5 kg, 1.8 m.
    docs/adult.md gives the source of each constant. The skeleton and the muscles' paths and lengths are those of
    h0918.xml (SCONE's H0918v3, Thomas Geijtenbeek, Apache-2.0).
  -->
  <include file="scene.xml"/>
  <option gravity="0 0 -9.80665"/>

  <custom>
    <text name="muscle_model" data="millard"/>
    <numeric name="specific_tension" data="0.268"/>
    <!-- Damping (N m s/rad) and stiffness (N m/rad); then size (N m), growth (1/rad) and onset (rad) at each end. -->
    <numeric name="passive/hip_flexion" data="0.1 0  -2.44 5.05 1.81  1.51 -21.88 -0.698"/>
    <numeric name="passive/knee_angle" data="0.1 0  -6.09 33.94 0.13  11.03 -11.33 -2.4"/>
    <numeric name="passive/ankle_angle" data="0.1 0  -2.03 38.11 0.52  0.18 -12.12 -0.74"/>
    <numeric name="passive/mtp_angle" data="0.4 25"/>
  </custom>

  <default>
    <!-- Each is fitted to the Hunt-Crossley force of its sphere, 0.471 E sqrt(radius) depth^1.5, up to 1200 N, and
         to its damping, 1.5 x 2 s/m times that force, at 500 N. The toe's is fitted up to 400 N, and at 150 N. -->
    <default class="heel">
      <pair friction="0.8 0.8 0 0 0" solref="-8763 -158.5" solimp="0.0001 0.46 0.0067 0.0001 2" solreffriction="0 -52.8"/>
    </default>
    <default class="ball">
      <pair friction="0.8 0.8 0 0 0" solref="-7844 -158.5" solimp="0.0001 0.46 0.0075 0.0001 2" solreffriction="0 -52.8"/>
    </default>
    <default class="toe">
      <pair friction="0.8 0.8 0 0 0" solref="-20840 -211.8" solimp="0.0001 0.65 0.0035 0.0001 2" solreffriction="0 -70.6"/>
    </default>
    <!-- user: stiffness (N m/rad) and relaxation speed (rad/s) of the soft stop. -->
    <default class="stop"><joint user="500 0.349066"/></default>
    <!-- user: maximum force (N), optimal fibre length (m), tendon slack length (m),
         top speed (fibre lengths/s), pennation (rad), share of slow-twitch fibres, tendon strain at the maximum force,
         fibre length at which passive force begins, further strain at which that is the maximum force,
         specific tension (0 is the body's), damping. -->
    <default class="muscle">
      <tendon rgba="0.75 0.3 0.3 1"/>
      <default class="hamstrings"><tendon width="0.019" user="2737 0.0976 0.319 10 0.2025 0.49 0.049 1.14 0.93 0 0.03"/></default>
      <default class="bifemsh"><tendon width="0.012" user="371 0.1103 0.095 10 0.2147 0.53 0.049 1.09 0.79 0 0.03"/></default>
      <default class="glut_max"><tendon width="0.026" user="2225 0.1569 0.111 10 0.3822 0.55 0.049 1 0.7 0 0.03"/></default>
      <default class="iliopsoas"><tendon width="0.017" user="1798 0.1066 0.152 10 0.2496 0.5 0.049 0.81 0.57 0 0.03"/></default>
      <default class="rect_fem"><tendon width="0.014" user="1461 0.0759 0.3449 10 0.2426 0.39 0.049 0.7 2.27 0 0.03"/></default>
      <default class="vasti"><tendon width="0.024" user="6396 0.0993 0.1231 10 0.0785 0.54 0.049 0.99 1.09 0 0.03"/></default>
      <default class="gastroc"><tendon width="0.017" user="3127 0.051 0.384 10 0.1728 0.57 0.1 1.06 0.63 0 0.03"/></default>
      <default class="soleus"><tendon width="0.017" user="5283 0.044 0.248 10 0.4939 0.8 0.1 1.01 0.91 0 0.03"/></default>
      <default class="tib_ant"><tendon width="0.012" user="1411 0.0683 0.243 10 0.1676 0.7 0.049 1 0.72 0 0.03"/></default>
    </default>
  </default>

  <asset>
    <material name="skin" rgba="0.87 0.72 0.60 1" specular="0.1"/>
    <material name="flesh" rgba="0.87 0.72 0.60 0.45" specular="0.1"/>
    <material name="shoe" rgba="0.25 0.27 0.32 1" specular="0.2"/>
  </asset>

  <worldbody>
    <body name="pelvis" pos="0 0 0.9806">
      <joint name="pelvis_tx" type="slide" axis="1 0 0"/>
      <joint name="pelvis_ty" type="slide" axis="0 0 1" ref="0.9806"/>
      <joint name="pelvis_tilt"/>
      <!-- Pelvis and torso as one rigid segment. -->
      <inertial mass="46.0136" pos="-0.0945 0 0.2998" diaginertia="2.99 2.933416 0.874"/>
      <site name="trunk" pos="-0.0945 0 0.2998"/>
      <camera name="side" mode="trackcom" pos="0 -3.2 0" xyaxes="1 0 0 0 0 1"/>
      <light mode="trackcom" directional="true" pos="1 -1.5 3" dir="-1 1.5 -4" diffuse="0.4 0.4 0.4" specular="0.1 0.1 0.1"/>
      <geom class="visual" type="ellipsoid" size="0.085 0.125 0.075" pos="-0.09 0 0.01" material="trunk"/>
      <frame name="torso">
        <geom class="visual" type="ellipsoid" size="0.088 0.128 0.19" pos="-0.09 0 0.2034" material="trunk"/>
        <geom class="visual" type="ellipsoid" size="0.108 0.16 0.17" pos="-0.085 0 0.3708" material="trunk"/>
        <geom class="visual" size="0.052" fromto="-0.095 -0.15 0.4788 -0.095 0.15 0.4788" material="trunk"/>
        <geom class="visual" size="0.045" fromto="-0.095 0 0.5166 -0.08 0 0.62" material="skin"/>
        <geom class="visual" type="ellipsoid" size="0.096 0.078 0.113" pos="-0.068 0 0.7" material="skin"/>
        <geom class="visual" type="ellipsoid" size="0.096 0.081 0.088" pos="-0.08 0 0.732" material="shoe"/>
        <geom class="visual" type="ellipsoid" size="0.018 0.013 0.024" pos="0.024 0 0.688" material="skin"/>
      </frame>
      <!-- The arms are part of the rigid trunk. -->
      <frame name="arms">
        <geom class="visual" size="0.043" fromto="-0.095 -0.195 0.47 -0.125 -0.205 0.21" material="trunk"/>
        <geom class="visual" size="0.033" fromto="-0.125 -0.205 0.19 0.075 -0.16 0.09" material="skin"/>
        <geom class="visual" type="sphere" size="0.04" pos="0.115 -0.15 0.07" material="skin"/>
        <geom class="visual" size="0.043" fromto="-0.095 0.195 0.47 -0.125 0.205 0.21" material="trunk"/>
        <geom class="visual" size="0.033" fromto="-0.125 0.205 0.19 0.075 0.16 0.09" material="skin"/>
        <geom class="visual" type="sphere" size="0.04" pos="0.115 0.15 0.07" material="skin"/>
      </frame>
      <site name="hamstrings_r.1" pos="-0.12596 -0.06944 -0.10257"/>
      <site name="glut_max_r.1" pos="-0.1349 -0.0563 0.0176"/>
      <site name="glut_max_r.2" pos="-0.1376 -0.0914 -0.052"/>
      <site name="iliopsoas_r.1" pos="-0.0647 -0.0289 0.0887"/>
      <site name="iliopsoas_r.2" pos="-0.03 -0.076 -0.01"/>
      <site name="rect_fem_r.1" pos="-0.0295 -0.0968 -0.0311"/>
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
          <body name="calcn_r" pos="-0.04877 -0.00792 -0.47195">
            <joint name="ankle_angle_r" class="stop" pos="0.04877 0.00792 0.04195" range="-42.4 29.8"/>
            <inertial mass="0.98" pos="0.0735 0 0.03" diaginertia="0.0012 0.0022 0.0021"/>
            <geom name="heel_r" class="sole" size="0.0350" pos="0.0116 0 -0.0160"/>
            <geom name="ball_r" class="sole" size="0.0251" pos="0.1799 0 -0.0214"/>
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
          </body>
        </body>
      </body>
      <site name="hamstrings_l.1" pos="-0.12596 0.06944 -0.10257"/>
      <site name="glut_max_l.1" pos="-0.1349 0.0563 0.0176"/>
      <site name="glut_max_l.2" pos="-0.1376 0.0914 -0.052"/>
      <site name="iliopsoas_l.1" pos="-0.0647 0.0289 0.0887"/>
      <site name="iliopsoas_l.2" pos="-0.03 0.076 -0.01"/>
      <site name="rect_fem_l.1" pos="-0.0295 0.0968 -0.0311"/>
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
          <body name="calcn_l" pos="-0.04877 0.00792 -0.47195">
            <joint name="ankle_angle_l" class="stop" pos="0.04877 -0.00792 0.04195" range="-42.4 29.8"/>
            <inertial mass="0.98" pos="0.0735 0 0.03" diaginertia="0.0012 0.0022 0.0021"/>
            <geom name="heel_l" class="sole" size="0.0350" pos="0.0116 0 -0.0160"/>
            <geom name="ball_l" class="sole" size="0.0251" pos="0.1799 0 -0.0214"/>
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
  </contact>

  <tendon>
    <spatial name="hamstrings_r" class="hamstrings">
      <site site="hamstrings_r.1"/><site site="hamstrings_r.2"/><site site="hamstrings_r.3"/>
    </spatial>
    <spatial name="bifemsh_r" class="bifemsh">
      <site site="bifemsh_r.1"/><site site="bifemsh_r.2"/><site site="bifemsh_r.3"/>
    </spatial>
    <spatial name="glut_max_r" class="glut_max">
      <site site="glut_max_r.1"/><site site="glut_max_r.2"/><site site="glut_max_r.3"/><site site="glut_max_r.4"/>
    </spatial>
    <spatial name="iliopsoas_r" class="iliopsoas">
      <site site="iliopsoas_r.1"/><site site="iliopsoas_r.2"/><site site="iliopsoas_r.3"/><site site="iliopsoas_r.4"/>
    </spatial>
    <spatial name="rect_fem_r" class="rect_fem">
      <site site="rect_fem_r.1"/><site site="rect_fem_r.2"/><site site="rect_fem_r.3"/>
    </spatial>
    <spatial name="vasti_r" class="vasti">
      <site site="vasti_r.1"/><site site="vasti_r.2"/><site site="vasti_r.3"/>
    </spatial>
    <spatial name="gastroc_r" class="gastroc">
      <site site="gastroc_r.1"/><site site="gastroc_r.2"/>
    </spatial>
    <spatial name="soleus_r" class="soleus">
      <site site="soleus_r.1"/><site site="soleus_r.2"/>
    </spatial>
    <spatial name="tib_ant_r" class="tib_ant">
      <site site="tib_ant_r.1"/><site site="tib_ant_r.2"/><site site="tib_ant_r.3"/>
    </spatial>
    <spatial name="hamstrings_l" class="hamstrings">
      <site site="hamstrings_l.1"/><site site="hamstrings_l.2"/><site site="hamstrings_l.3"/>
    </spatial>
    <spatial name="bifemsh_l" class="bifemsh">
      <site site="bifemsh_l.1"/><site site="bifemsh_l.2"/><site site="bifemsh_l.3"/>
    </spatial>
    <spatial name="glut_max_l" class="glut_max">
      <site site="glut_max_l.1"/><site site="glut_max_l.2"/><site site="glut_max_l.3"/><site site="glut_max_l.4"/>
    </spatial>
    <spatial name="iliopsoas_l" class="iliopsoas">
      <site site="iliopsoas_l.1"/><site site="iliopsoas_l.2"/><site site="iliopsoas_l.3"/><site site="iliopsoas_l.4"/>
    </spatial>
    <spatial name="rect_fem_l" class="rect_fem">
      <site site="rect_fem_l.1"/><site site="rect_fem_l.2"/><site site="rect_fem_l.3"/>
    </spatial>
    <spatial name="vasti_l" class="vasti">
      <site site="vasti_l.1"/><site site="vasti_l.2"/><site site="vasti_l.3"/>
    </spatial>
    <spatial name="gastroc_l" class="gastroc">
      <site site="gastroc_l.1"/><site site="gastroc_l.2"/>
    </spatial>
    <spatial name="soleus_l" class="soleus">
      <site site="soleus_l.1"/><site site="soleus_l.2"/>
    </spatial>
    <spatial name="tib_ant_l" class="tib_ant">
      <site site="tib_ant_l.1"/><site site="tib_ant_l.2"/><site site="tib_ant_l.3"/>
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
  </actuator>

  <sensor>
    <contact name="ground_r" body1="calcn_r" data="force pos" reduce="netforce"/>
    <contact name="ground_l" body1="calcn_l" data="force pos" reduce="netforce"/>
  </sensor>

  <keyframe>
    <key name="home" qpos="0 0.9806 0 0 0 0 0 0 0 0 0"/>
  </keyframe>
</mujoco>
